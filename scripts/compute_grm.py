"""Compute the mixed model's relationship matrices."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.pipeline.step import step
from diggof.store.genotypes import Genotypes
from diggof.structure.grm import write_grm

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    qc, params = snakemake.input.qc, snakemake.params
    write_grm(
        out["grm"],
        Genotypes(snakemake.input.indexes),
        npz.load_frame(qc, "people"),
        npz.load_frame(qc, "variants", ["chrom", "status", "freq", "in_equilibrium"]),
        npz.load_frame(qc, "pairs") if npz.load_array(qc, "pairs_known") else None,
        kind=params.grm,
        pairs_given=params.pairs_given,
    )
