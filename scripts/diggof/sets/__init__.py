"""Variants grouped into genes, sets and masks, and genes into batches."""
