"""Join the simulated chromosomes into a stand-in cohort's genotype file, sample table and gene table."""

from typing import TYPE_CHECKING

from diggof.paper.cohorts.files import write_cohort
from diggof.paper.cohorts.stand_ins import stand_in
from diggof.pipeline.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    design = stand_in(snakemake.params.study, quick=snakemake.params.quick)
    write_cohort(design, snakemake.params.seed, snakemake.input.chromosomes, out)
