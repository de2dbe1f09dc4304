"""The sample table: IDs, traits and covariates."""
