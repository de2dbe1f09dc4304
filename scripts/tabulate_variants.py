"""Write what QC made of each variant."""

from typing import TYPE_CHECKING

from diggof.cohort.qc_tables import variants_table
from diggof.io import frames
from diggof.io.tsv import write_table
from diggof.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    traits = (frames.load_frame(path, "variants") for path in snakemake.input.traits)
    write_table(variants_table(frames.load_frame(snakemake.input.qc, "variants"), traits), out["variants"])
