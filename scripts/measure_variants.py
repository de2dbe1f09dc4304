"""Measure frequency, missingness, quality and equilibrium in one chunk of the variants."""

from typing import TYPE_CHECKING

from diggof.io.genotypes.calls import Chunk
from diggof.pipeline.step import step
from diggof.qc.chunks import measure_chunk
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    chunk = Chunk(int(snakemake.wildcards.chunk), snakemake.params.n_chunks)
    measure_chunk(Genotypes(snakemake.input.indexes), snakemake.input.people, chunk, out["measures"])
