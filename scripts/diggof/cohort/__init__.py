"""Quality control, kinship, principal components and the grouping of variants into genes."""
