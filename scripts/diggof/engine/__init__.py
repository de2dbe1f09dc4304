"""Set tests on arrays. It knows nothing of genetics, files or Snakemake."""
