"""Compute the p-values of one batch of genes, for a group of traits."""

from typing import TYPE_CHECKING

from diggof.pipeline.step import step
from diggof.results.pvalues import Testing, compute_pvalues, save_results
from diggof.scores.record_file import RecordFile

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    save_results(
        out["pvalues"], compute_pvalues(RecordFile(snakemake.input.records), Testing(**snakemake.params.testing))
    )
