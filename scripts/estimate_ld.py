"""Estimate the LD matrices of one batch of genes."""

from typing import TYPE_CHECKING

from diggof.model.null_model import load_model
from diggof.pipeline.step import step
from diggof.scores.ld import batch_ld
from diggof.scores.matrices import write_matrices
from diggof.scores.scan import load_scores
from diggof.scores.variants import Cohort
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    cohort = Cohort(Genotypes(snakemake.input.indexes), load_model(snakemake.input.model))
    batch = load_scores(snakemake.input.scores)
    write_matrices(out["ld"], batch_ld(cohort, batch, snakemake.params.max_variants))
