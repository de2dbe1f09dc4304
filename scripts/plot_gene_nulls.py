"""Draw the null distribution of HC in the top genes, by simulation and by two approximations."""

from typing import TYPE_CHECKING

from diggof.io.tables.tsv import write_table
from diggof.paper.figures.drawing import draw_gene_nulls
from diggof.paper.figures.gene_nulls import gene_nulls
from diggof.paper.studies.tables import labelled
from diggof.pipeline.step import step
from diggof.report.figures.style import save_figure
from diggof.scores.top_genes import load_details

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    simulated = snakemake.params.simulated
    table = gene_nulls(load_details(snakemake.input.details), snakemake.params.seed)
    write_table(labelled(table, simulated=simulated), out["numbers"])
    save_figure(draw_gene_nulls(table, simulated=simulated), out["png"], out["pdf"])
