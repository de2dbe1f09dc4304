"""Draw each of the paper's figures from its numbers."""

from typing import TYPE_CHECKING

from diggof.io.tsv import read_table
from diggof.paper.drawing import draw
from diggof.paper.plots import FIGURES
from diggof.report.style import save_figure
from diggof.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    for name, numbers in snakemake.input.items():
        save_figure(draw(FIGURES[name], read_table(numbers)), out[f"{name}_png"], out[f"{name}_pdf"])
