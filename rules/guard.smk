# Included after the last rule. Snakemake deletes a job's outputs and log before it starts, so ask whose they are.

guard_outputs(TRAIT_FOLDERS, INPUT_FILES)
