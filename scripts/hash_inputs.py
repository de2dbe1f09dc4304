"""Compute the checksums of input files."""

import json
from typing import TYPE_CHECKING

from diggof.io.checksums import checksums
from diggof.pipeline.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    out["checksums"].write_text(json.dumps(checksums(snakemake.params.files)))
