"""Draw each trait's QQ plot."""

from typing import TYPE_CHECKING

from diggof.pipeline.step import step
from diggof.pipeline.workers import for_each
from diggof.report.figures.qq import qq_figure
from diggof.report.figures.style import save_figure
from diggof.report.genes import read_genes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params

    def plot(number: int) -> None:
        genes, trait = snakemake.input.genes[number], params.traits[number]
        results = read_genes(genes, trait, params.tests, params.methods, params.alpha, params.simulated)
        save_figure(qq_figure(results), out["png"][number], out["pdf"][number])

    for_each(plot, len(params.traits), snakemake.threads)
