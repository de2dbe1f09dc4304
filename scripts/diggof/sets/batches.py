"""Shares genes among jobs. No result depends on how."""

import heapq
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.io import npz
from diggof.sets.groups import Groups

_NEIGHBOURS = 16  # genes that stay together, as they share variants


@dataclass(frozen=True)
class Batch:
    """Some genes, with their variants that passed QC."""

    genes: pd.DataFrame  # number (the row among all genes), gene, size
    members: pd.DataFrame  # the genes' variants, one gene after another: variant, row, haploid, ...
    loose: pd.DataFrame  # this batch's share of the variants that are in no gene

    @cached_property
    def spans(self) -> list[slice]:
        """Where each gene lies in `members`."""
        return [slice(*ends) for ends in pairwise([0, *self.genes["size"].cumsum().tolist()])]


def save_groups(path: str | Path, groups: Groups, variants: pd.DataFrame) -> None:
    """Store the groups with the numbers that jobs need of each variant, so that no job loads their names."""
    numbers = variants[variants.columns.intersection(["row", "haploid", "z", "freq", "signed"])]
    if "row" not in numbers:
        numbers = numbers.assign(row=np.arange(len(variants)))
    npz.save(
        path,
        genes=groups.table,
        offsets=groups.offsets,
        members=groups.members,
        variants=numbers.assign(usable=(variants["status"] == "ok").to_numpy()),
    )


def load_groups(path: str | Path) -> Groups:
    table = npz.load_frame(path, "genes")
    return Groups(table, npz.load_array(path, "offsets"), npz.load_array(path, "members"))


def member_genes(groups: Groups) -> Ints:
    """The gene number of each of `groups.members`."""
    return np.repeat(np.arange(len(groups.table)), np.diff(groups.offsets))


def load_batch(path: str | Path, batch: int, n_batches: int, passed: Bools | None = None) -> tuple[Batch, int]:
    """One batch of the saved groups, and the number of genes in all batches.

    `passed` marks the variants that the trait's own filters keep.
    """
    groups, variants = load_groups(path), npz.load_frame(path, "variants")
    usable = variants.pop("usable").to_numpy() & (True if passed is None else passed)
    variants["variant"] = np.arange(len(variants))
    owners = member_genes(groups)[usable[groups.members]]
    members = groups.members[usable[groups.members]]
    sizes = np.bincount(owners, minlength=len(groups.table))
    mine = (assign_batches(sizes, n_batches) == batch) & (sizes > 0)
    loose = usable.copy()
    loose[members] = False
    genes = pd.DataFrame({"number": np.arange(len(sizes)), "gene": groups.table["gene"], "size": sizes})
    chosen = members[mine[owners]], np.array_split(np.flatnonzero(loose), n_batches)[batch]
    tables = (table.reset_index(drop=True) for table in (genes[mine], *(variants.iloc[c] for c in chosen)))
    return Batch(*tables), int(np.count_nonzero(sizes))


def assign_batches(sizes: Ints, n_batches: int) -> Ints:
    """A batch for each gene: the costliest run of neighbours goes first, to the lightest batch."""
    run = np.arange(len(sizes)) // int(np.clip(len(sizes) // (16 * n_batches), 1, _NEIGHBOURS))
    # A fixed cost, work per variant, and the products of the LD matrix.
    costs = np.bincount(run, weights=(sizes > 0) * 10.0 + sizes + sizes**2.0 / 200)
    loads = [(0.0, batch) for batch in range(n_batches)]
    batch_of_run = np.empty(len(costs), dtype=int)
    for costliest in np.argsort(-costs, kind="stable"):
        load, batch_of_run[costliest] = loads[0]
        heapq.heapreplace(loads, (load + costs[costliest], loads[0][1]))
    return batch_of_run[run]
