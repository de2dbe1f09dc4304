"""Read one genotype file into the store that every later step reads."""

from typing import TYPE_CHECKING

from diggof.pipeline.step import step
from diggof.store.importing import import_genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    import_genotypes(
        params.files[0],
        out["index"],
        out["calls"],
        params.calls,
        params.build,
        params.bgen_samples,
        snakemake.input.chunks,
    )
