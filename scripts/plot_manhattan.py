"""Draw a trait's Manhattan plot."""

from typing import TYPE_CHECKING

from diggof.pipeline.step import step
from diggof.report.figures.manhattan import manhattan_figure
from diggof.report.figures.style import save_figure
from diggof.report.genes import read_genes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    results = read_genes(
        snakemake.input.genes, params.trait, params.tests, params.methods, params.alpha, params.simulated
    )
    save_figure(manhattan_figure(results), out["png"], out["pdf"])
