"""Join the batches into the paper's tables, or the numbers of its figures."""

from typing import TYPE_CHECKING

from diggof.paper.studies.tables import write_numbers
from diggof.pipeline.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    write_numbers(snakemake.input.batches, out)
