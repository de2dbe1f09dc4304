"""Group variants into genes or sets."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.pipeline.step import step
from diggof.sets.batches import save_groups
from diggof.sets.groups import group_variants
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    variants = npz.load_frame(snakemake.input.variants, "variants")
    groups = group_variants(variants, snakemake.params.settings, Genotypes(snakemake.input.indexes).contigs)
    save_groups(out["groups"], groups, variants)
