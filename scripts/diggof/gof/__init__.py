"""Statistics, truncation, boundaries and transformations: arrays in, arrays out."""
