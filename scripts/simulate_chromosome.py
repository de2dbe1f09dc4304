"""Simulate one chromosome of a stand-in cohort."""

from typing import TYPE_CHECKING

from diggof.io.frames import save
from diggof.paper.chromosome import simulate_chromosome
from diggof.paper.cohorts import stand_in
from diggof.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    design = stand_in(snakemake.params.study, quick=snakemake.params.quick)
    variants, calls = simulate_chromosome(design, snakemake.wildcards.chrom, snakemake.params.seed)
    save(out["chromosome"], variants=variants, calls=calls)
