# Makes the library importable while the workflow is parsed, also from a clone with nothing installed.

import os
import sys
from functools import partial
from pathlib import Path

from snakemake.logging import logger
from snakemake.utils import min_version

min_version("9.27")
sys.path.append(str(Path(workflow.current_basedir).parent / "scripts"))

from diggof.errors import InputError
from diggof.terminal.bytecode import keep_bytecode
from diggof.terminal.events import WATCHED, Teller
from diggof.pipeline.outputs import written_by
from diggof.pipeline.ownership import guard
from diggof.pipeline.step import ERROR_PREFIX
from diggof.pipeline.tracking import tracked_params

tracked = partial(tracked_params, workflow)
TRAIT_FOLDERS, INPUT_FILES = [], []  # for guard.smk; an analysis has some
IS_WATCHED = workflow.is_main_process and WATCHED in os.environ

keep_bytecode()
if IS_WATCHED:
    logger.addHandler(Teller(workflow))


def guard_outputs(traits, inputs):
    if workflow.is_main_process:  # a cluster job parses the workflow too, while other jobs are writing
        try:
            guard(Path.cwd(), written_by(workflow.rules), traits, inputs)
        except InputError as error:
            sys.exit(f"{ERROR_PREFIX}{error}")
