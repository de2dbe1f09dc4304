"""Files that annotate variants."""
