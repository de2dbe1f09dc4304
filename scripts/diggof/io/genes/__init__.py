"""Files of gene positions and of sets."""
