"""Count each person's missing calls in one chunk of the variants."""

from typing import TYPE_CHECKING

from diggof.io.genotypes.calls import Chunk
from diggof.pipeline.step import step
from diggof.qc.chunks import count_missing
from diggof.qc.people import read_roster
from diggof.qc.run import QcRun
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params, genotypes = snakemake.params, Genotypes(snakemake.input.indexes)
    roster = read_roster(params.samples, genotypes.people, id_column=params.id_column, sex_column=params.qc.sex_column)
    chunk = Chunk(int(snakemake.wildcards.chunk), params.n_chunks)
    count_missing(QcRun(genotypes, roster, params.qc), params.chromosomes, chunk, out["missing"])
