"""Choose the people and markers of the search for relatives."""

from typing import TYPE_CHECKING

from diggof.pipeline.step import step
from diggof.qc.chunks import load_passes
from diggof.qc.people import read_roster
from diggof.qc.run import plan_kinship
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    genotypes = Genotypes(snakemake.input.indexes, snakemake.threads)
    roster = read_roster(params.samples, genotypes.people, id_column=params.id_column, sex_column=params.qc.sex_column)
    passes = load_passes(snakemake.input.missing, snakemake.input.measures)
    plan_kinship(genotypes, roster, params.qc, params.chromosomes, params.handling, passes).save(out["screen"])
