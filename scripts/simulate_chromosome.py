"""Simulate one chromosome of a stand-in cohort."""

from typing import TYPE_CHECKING

from diggof.io.npz import save
from diggof.paper.cohorts.chromosome import simulate_chromosome
from diggof.paper.cohorts.stand_ins import stand_in
from diggof.pipeline.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    design = stand_in(snakemake.params.study, quick=snakemake.params.quick)
    variants, calls = simulate_chromosome(design, snakemake.wildcards.chrom, snakemake.params.seed)
    save(out["chromosome"], variants=variants, calls=calls)
