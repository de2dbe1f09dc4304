"""From genotypes and a trait to scores and their correlations."""
