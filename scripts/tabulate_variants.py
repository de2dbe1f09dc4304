"""Write what QC made of each variant."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.io.tables.tsv import write_table
from diggof.pipeline.step import step
from diggof.qc.tables import variants_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    traits = (
        npz.load_frame(path, f"status of {trait}")
        for path, group in zip(snakemake.input.traits, snakemake.params.groups, strict=True)
        for trait in group
    )
    write_table(variants_table(npz.load_frame(snakemake.input.qc, "variants"), traits), out["variants"])
