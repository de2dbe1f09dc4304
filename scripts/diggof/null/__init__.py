"""Null probabilities of the statistics: one module per p-value method."""
