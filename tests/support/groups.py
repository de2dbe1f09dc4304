"""Grouping variants without a run."""

import numpy as np

from diggof.config.load import resolve
from diggof.sets.groups import group_variants
from support.filesets import variant_table

FILES = {"genes": "g.bed", "sets": "sets.txt", "annotations": "a.tsv", "frequencies": "f.tsv", "mask_file": "m.txt"}


def make_groups(folder, variants, contigs=None, **settings):
    """A setting that names a file is given its text."""
    for key in FILES.keys() & settings.keys():
        (folder / FILES[key]).write_text(settings[key])
        settings[key] = FILES[key]
    config = resolve({"genotypes": "c.bed", "samples": "s.tsv", "traits": ["y"], **settings}, folder)
    return group_variants(variants, config, contigs or {})


def by_gene(groups, values):
    """`values`, of which there is one for each member, as a list for each gene."""
    return dict(zip(groups.table["gene"], map(list, np.split(np.asarray(values), groups.offsets[1:-1])), strict=True))


def variants_of(*keys, **columns):
    """Usable variants from chrom:pos:ref:alt."""
    chrom, pos, ref, alt = zip(*(key.split(":") for key in keys), strict=True)
    given = {"chrom": chrom, "pos": list(map(int, pos)), "other_allele": ref, "effect_allele": alt, "status": "ok"}
    return variant_table(len(keys), given | columns)
