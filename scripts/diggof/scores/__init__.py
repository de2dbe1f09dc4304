"""The scan of genotypes, and the record of a gene's scores."""
