"""Read one genotype file into the store that every later step reads."""

from typing import TYPE_CHECKING

from diggof.io.genotypes.readers import import_genotypes
from diggof.pipeline.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    import_genotypes(snakemake.input.source, out["index"], out["calls"], snakemake.params.calls, snakemake.params.build)
