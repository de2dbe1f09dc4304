"""Join the batches into each trait's tables."""

from typing import TYPE_CHECKING

from diggof.pipeline.step import step
from diggof.pipeline.workers import for_each
from diggof.results.trait_tables import TraitFiles, write_trait_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params

    def gather(number: int) -> None:
        paths = {name: files[number] for name, files in out.items() if name != "notes"}
        write_trait_tables(TraitFiles(**params.sources[number]), paths, params.tests, simulated=params.simulated)

    for_each(gather, len(params.sources), snakemake.threads)
