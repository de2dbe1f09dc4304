"""Draw the paper's QQ figure, and count what each method rejects."""

from typing import TYPE_CHECKING

from diggof.io.tables.tsv import write_table
from diggof.paper.figures.calibration import calibration, gene_pvalues, qq_figure, quantiles
from diggof.paper.studies.tables import labelled
from diggof.pipeline.step import step
from diggof.report.figures.style import save_figure
from diggof.report.genes import read_genes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    runs = {
        f"{name} settings": read_genes(path, params.trait, params.tests, params.methods, params.alpha, params.simulated)
        for name, path in snakemake.input.items()
    }
    pvalues = gene_pvalues(runs)
    points = quantiles(pvalues)
    write_table(labelled(calibration(pvalues), simulated=params.simulated), out["calibration"])
    write_table(labelled(points, simulated=params.simulated), out["numbers"])
    save_figure(qq_figure(points, params.trait, simulated=params.simulated), out["png"], out["pdf"])
