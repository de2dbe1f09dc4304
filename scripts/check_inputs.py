"""Check what can be checked quickly."""

from typing import TYPE_CHECKING

from diggof.checks.inputs import check_quickly
from diggof.pipeline.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake):
    check_quickly(snakemake.params.config)
