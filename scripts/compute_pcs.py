"""Compute principal components, or take the user's own."""

from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from diggof.io import npz
from diggof.io.tables.tsv import write_table
from diggof.pipeline.step import step
from diggof.store.genotypes import Genotypes
from diggof.structure.components import given_components

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    people = npz.load_frame(snakemake.input.qc, "people")
    if params.pcs and not params.pcs_file:
        from diggof.structure.pca import principal_components  # only here, as numba is slow to load

        variants = npz.load_frame(snakemake.input.qc, "variants", ["chrom", "status", "freq", "in_equilibrium"])
        genotypes = Genotypes(snakemake.input.indexes, snakemake.threads)
        pairs = npz.load_frame(snakemake.input.qc, "pairs") if params.mixed_model else None
        with threadpool_limits(1):  # BLAS rounds differently in several threads
            components = principal_components(genotypes, people, variants, params.pcs, params.seed, pairs)
    else:
        components = given_components(params.pcs_file, people, params.pcs)
    npz.save(out["pcs"], pcs=components.scores, variance_share=components.variance_share)
    write_table(components.table(people), out["table"])
