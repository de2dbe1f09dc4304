"""How the `diggof` command starts Snakemake, and what it shows."""
