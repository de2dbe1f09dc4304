"""Read one chunk of a large genotype file."""

from typing import TYPE_CHECKING

from diggof.io.genotypes.calls import Chunk
from diggof.pipeline.step import step
from diggof.store.importing import import_chunk

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    chunk = Chunk(int(snakemake.wildcards.chunk), params.n_chunks, alone=True)
    import_chunk(params.files[0], chunk, out["index"], out["calls"], params.calls)
