"""From genes' scores to their p-values, and to each trait's tables."""
