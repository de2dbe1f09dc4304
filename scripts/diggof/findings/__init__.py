"""From genes to findings: loci, the signals within them, and pathways."""
