"""Compute principal components, or take the user's own."""

from typing import TYPE_CHECKING

from diggof.cohort.components import given_components
from diggof.io import frames
from diggof.io.store import Genotypes
from diggof.io.tsv import write_table
from diggof.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    people = frames.load_frame(snakemake.input.qc, "people")
    if params.pcs and not params.pcs_file:
        from diggof.cohort.pca import principal_components  # only here, as numba is slow to load

        variants = frames.load_frame(snakemake.input.qc, "variants", ["chrom", "status", "freq", "in_equilibrium"])
        genotypes = Genotypes(snakemake.input.indexes)
        components = principal_components(genotypes, people, variants, params.pcs, params.seed)
    else:
        components = given_components(params.pcs_file, people, params.pcs)
    frames.save(out["pcs"], pcs=components.scores, variance_share=components.variance_share)
    write_table(components.table(people), out["table"])
