"""The null probabilities of the gGOF statistics, by each p-value method."""
