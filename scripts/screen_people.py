"""Find the people who are called well enough, and their sex."""

from typing import TYPE_CHECKING

from diggof.pipeline.step import step
from diggof.qc.chunks import load_passes, screen_people
from diggof.qc.people import read_roster
from diggof.qc.run import QcRun
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params, genotypes = snakemake.params, Genotypes(snakemake.input.indexes, snakemake.threads)
    roster = read_roster(params.samples, genotypes.people, id_column=params.id_column, sex_column=params.qc.sex_column)
    run = QcRun(genotypes, roster, params.qc, passes=load_passes(snakemake.input.missing))
    screen_people(run, params.chromosomes, out["people"])
