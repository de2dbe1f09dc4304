"""Variants grouped into genes or sets."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Ints
from diggof.cohort.membership import Membership, in_gene_sets, in_genes, in_sets, on_chromosomes, windows
from diggof.errors import InputError
from diggof.io.genes import read_genes
from diggof.io.sets import read_gene_sets, read_sets
from diggof.io.variant_index import VariantIndex

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Groups:
    """`members[offsets[g]:offsets[g + 1]]` are the variants of row g of `table`, in genome order."""

    table: pd.DataFrame
    offsets: Ints
    members: Ints


def check_group_files(config: Mapping[str, Any]) -> None:
    if config["genes"]:
        windows(Path(config["genes"]), read_genes(config["genes"]), config["window_kb"])
    if config["sets"]:
        (read_gene_sets if config["genes"] else read_sets)(config["sets"])


def group_variants(variants: pd.DataFrame, settings: Mapping[str, Any], contigs: Mapping[str, int]) -> Groups:
    index = VariantIndex(variants)
    if settings["genes"]:
        found = in_genes(Path(settings["genes"]), read_genes(settings["genes"]), index, settings["window_kb"])
        if settings["sets"]:
            found = in_gene_sets(Path(settings["sets"]), read_gene_sets(settings["sets"]), found, index)
    else:
        sets = read_sets(settings["sets"])
        found = in_sets(Path(settings["sets"]), sets, index.by_name(sets.members), index)
    found = on_chromosomes(
        found, index, set(index.chromosomes) & set(settings["chromosomes"] or index.chromosomes)
    )
    if not len(found.rows):
        raise InputError("No variant is in any gene. Check the chromosome names and the genome build.")
    return _as_groups(found, index)


def _as_groups(membership: Membership, index: VariantIndex) -> Groups:
    table, owners, rows = membership
    ranks = np.empty(len(index.order), dtype=np.int64)
    ranks[index.order] = np.arange(len(ranks))
    pairs = np.sort(owners * len(ranks) + ranks[rows])
    owners, ranks = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(ranks))
    sizes = np.bincount(owners, minlength=len(table))
    extras = [
        name for name in ("mask", "gene_id", "n_unmatched") if name in table and (table[name] != "").any()
    ]
    table = table.assign(n_variants=sizes, status=table["status"].where(sizes == 0, "ok"))
    table = table[["gene", "chrom", "start", "end", "n_variants", "status", *extras]]
    return Groups(table, np.append(0, np.cumsum(sizes)), index.order[ranks])
