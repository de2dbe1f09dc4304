"""Group variants into genes or sets."""

from typing import TYPE_CHECKING

from diggof.cohort.batches import save_groups
from diggof.cohort.groups import group_variants
from diggof.io import frames
from diggof.io.store import Genotypes
from diggof.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    variants = frames.load_frame(snakemake.input.variants, "variants")
    groups = group_variants(variants, snakemake.params.settings, Genotypes(snakemake.input.indexes).contigs)
    save_groups(out["groups"], groups, variants)
