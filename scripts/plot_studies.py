"""Draw each of the paper's figures from its numbers."""

from typing import TYPE_CHECKING

from diggof.io.tables.tsv import read_table
from diggof.paper.figures.drawing import draw
from diggof.paper.figures.plots import FIGURES
from diggof.pipeline.step import step
from diggof.report.figures.style import save_figure

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    for name, numbers in snakemake.input.items():
        save_figure(draw(FIGURES[name], read_table(numbers)), out[f"{name}_png"], out[f"{name}_pdf"])
