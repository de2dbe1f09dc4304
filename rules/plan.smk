# Reads the config, moves to the output folder, and has the last word of a run.

import atexit
import re
import time

from diggof.config.load import load_layers
from diggof.terminal.events import leftovers, say
from diggof.terminal.messages import failure, resume_command, set_aside, summary
from diggof.pipeline.ownership import claim, require_writable
from diggof.pipeline.plan import Plan
from diggof.pipeline.resources import capped_batches
from diggof.pipeline.tracking import bed_route, versions

STARTED = time.time()
try:
    # The files are read again, as text: Snakemake has made 7 of a column named 007.
    CONFIG_FILES = [Path(path).absolute() for path in workflow.config_settings.configfiles]
    PLAN = Plan(load_layers(CONFIG_FILES, workflow.config_settings.config))
    if workflow.is_main_process:
        require_writable(Path(workflow.overwrite_workdir or PLAN.config.output))
except InputError as error:
    sys.exit(f"{ERROR_PREFIX}{error}")

CONFIG = PLAN.config
if CONFIG.batches:
    PLAN.n_batches = capped_batches(CONFIG.batches, CONFIG.sets or CONFIG.genes)
TRAIT_FOLDERS, INPUT_FILES = list(PLAN.traits), PLAN.files
OUTPUT = Path(CONFIG.output)
USES_CONDA = any(str(method) == "conda" for method in workflow.deployment_settings.deployment_method)
VERSIONS = lambda wildcards: versions(uses_conda=USES_CONDA)

INDEXES = expand("work/genotypes/{part}.npz", part=range(len(PLAN.sources)))
CALLS = expand("work/genotypes/{part}.calls", part=range(len(PLAN.sources)))
BATCHES = range(PLAN.n_batches)

SOURCE_OF_SCORES = "rules/sumstats.smk" if PLAN.from_sumstats else "rules/model.smk"

# From fit_null to compute_pvalues, one job serves a group of traits, and {trait} stands for the group's first.
# Summary statistics differ in their variants, so each trait is a group, with its own genes.
VARIANTS = "work/traits/{trait}/matched.npz" if PLAN.from_sumstats else "work/qc.npz"
GROUPING = "traits/{trait}/groups" if PLAN.from_sumstats else "groups"


workdir: OUTPUT


wildcard_constraints:
    trait="|".join(map(re.escape, PLAN.traits)),
    part=r"\d+",
    batch=r"\d+",


onstart:
    if copy := claim(Path.cwd(), CONFIG_FILES[0], written_by(workflow.rules), TRAIT_FOLDERS):
        say(set_aside(OUTPUT, copy))


onsuccess:
    if not IS_WATCHED and any(job.rule.name == "record_run" for job in workflow.dag.jobs):
        atexit.register(lambda stale: print(summary(OUTPUT, leftovers=stale)), leftovers(workflow.dag))


onerror:
    if not IS_WATCHED:
        atexit.register(print, failure(OUTPUT, resume_command(CONFIG_FILES[0]), STARTED), file=sys.stderr)
