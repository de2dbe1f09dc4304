"""Screen one share of all pairs of people for relatives."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.pipeline.step import step
from diggof.store.genotypes import Genotypes
from diggof.structure.kinship import MAX_CANDIDATES, Screen, screen_pairs

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    genotypes, screen = Genotypes(snakemake.input.indexes), Screen.load(snakemake.input.screen)
    part, n_parts = int(snakemake.wildcards.part), snakemake.params.n_parts
    npz.save(out["pairs"], pairs=screen_pairs(genotypes, screen, MAX_CANDIDATES, part, n_parts))
