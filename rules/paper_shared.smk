# Reads the config that `diggof reproduce` writes: study, quick and seed.


include: "shared.smk"


FOLDER = Path(workflow.config_settings.configfiles[0]).absolute().parent
SETTINGS = {key: config[key] for key in ("study", "quick", "seed")}
RESOURCES = {
    "mem_mb": lambda wildcards, attempt: 1500 * attempt,
    "runtime": lambda wildcards, attempt: 20 * attempt,
}
