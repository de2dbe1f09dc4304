# Included after the last rule. Snakemake deletes a job's outputs and log before it starts, so ask whose they are.

WRITTEN = [str(name) for each in workflow.rules for name in (*each.output, *each.log)]

# A cluster job parses the workflow too, while other jobs are writing.
if workflow.is_main_process:
    try:
        guard(Path.cwd(), WRITTEN, TRAIT_FOLDERS, INPUT_FILES)
    except InputError as error:
        sys.exit(f"{ERROR_PREFIX}{error}")
