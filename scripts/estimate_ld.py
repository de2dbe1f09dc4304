"""Estimate the LD matrices of one batch of genes."""

from typing import TYPE_CHECKING

from diggof.io.matrices import write_matrices
from diggof.io.store import Genotypes
from diggof.model.ld import batch_ld
from diggof.model.markers import load_scores
from diggof.model.null_model import load_model
from diggof.model.scores import Cohort
from diggof.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    cohort = Cohort(Genotypes(snakemake.input.indexes), load_model(snakemake.input.model))
    batch = load_scores(snakemake.input.scores)
    write_matrices(out["ld"], batch_ld(cohort, batch, snakemake.params.max_variants))
