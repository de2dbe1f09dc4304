"""Write report.html, and the figures of top genes and principal components."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from diggof.pipeline.ownership import replace_figures
from diggof.pipeline.step import step
from diggof.report.page import write_report
from diggof.report.run import RunFiles

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files = RunFiles(**{field.name: snakemake.input.get(field.name, []) for field in fields(RunFiles)})
    drawn = out["html"].with_name("figures")
    write_report(files, out["html"], drawn)
    replace_figures(Path(), drawn, snakemake.params.traits)
