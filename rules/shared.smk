# Makes the library importable while the workflow is parsed, also from a clone with nothing installed.

import sys
from functools import partial
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")
sys.path.append(str(Path(workflow.current_basedir).parent / "scripts"))

from diggof.errors import InputError
from diggof.pipeline.ownership import guard
from diggof.pipeline.tracking import tracked_params
from diggof.pipeline.step import ERROR_PREFIX

tracked = partial(tracked_params, workflow)
TRAIT_FOLDERS, INPUT_FILES = [], []  # for guard.smk; an analysis has some
