"""Shares genes among jobs. No result depends on how."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.io import npz
from diggof.io.genotypes.variants import variant_keys
from diggof.sets.groups import Groups
from diggof.status import Status

_NEIGHBOURS = 16  # genes that stay together, as they share variants


@dataclass(frozen=True)
class Gene:
    """A gene's variants that passed the shared QC."""

    number: int  # its row among all genes
    name: str
    variants: Ints  # rows among the run's variants
    rows: Ints  # rows of the genotypes
    keys: Sequence[str]
    chrom: Sequence[str]
    haploid: Bools
    weights: Floats | None  # from the user's files

    @cached_property
    def chromosomes(self) -> set[str]:
        return set(self.chrom)

    @cached_property
    def x_linked(self) -> bool:
        return bool(self.haploid.any())


@dataclass(frozen=True)
class Batch:
    """Some genes, and a share of the variants that are in no gene."""

    genes: pd.DataFrame  # number, gene, size
    members: pd.DataFrame  # one gene after another: `place` in `variants`, and `weight` if files give one
    variants: pd.DataFrame  # number, row, chrom, haploid, key

    def each_gene(self) -> Iterator[tuple[Gene, Ints]]:
        """Each gene, with the places of its variants in `variants`."""
        numbers, rows, haploid = (self.variants[name].to_numpy() for name in ("number", "row", "haploid"))
        keys, chrom = (self.variants[name].to_numpy(object) for name in ("key", "chrom"))
        places = self.members["place"].to_numpy()
        weights = self.members["weight"].to_numpy() if "weight" in self.members else None
        spans = pairwise([0, *self.genes["size"].cumsum().tolist()])
        for number, name, (start, stop) in zip(self.genes["number"].tolist(), self.genes["gene"], spans, strict=True):
            at, own = places[start:stop], None if weights is None else weights[start:stop]
            yield Gene(number, name, numbers[at], rows[at], list(keys[at]), list(chrom[at]), haploid[at], own), at


def save_groups(path: str | Path, groups: Groups, variants: pd.DataFrame) -> None:
    """Store the groups with what jobs need of each variant. Keys are packed, so that a job decodes only its own."""
    keys = np.frombuffer("".join(f"{key}\0" for key in variant_keys(variants)).encode(), np.uint8)
    numbers = pd.DataFrame(
        {
            "row": variants["row"] if "row" in variants else np.arange(len(variants)),
            "chrom": variants["chrom"].astype("category"),
            "haploid": variants["haploid"],
            "usable": (variants["status"] == Status.OK).to_numpy(),
        }
    )
    weights = np.empty(0) if groups.weights is None else groups.weights
    arrays = {"offsets": groups.offsets, "members": groups.members, "weights": weights, "keys": keys}
    npz.save(path, genes=groups.table, variants=numbers, **arrays)


def load_groups(path: str | Path) -> Groups:
    offsets, members, weights = (npz.load_array(path, name) for name in ("offsets", "members", "weights"))
    return Groups(npz.load_frame(path, "genes"), offsets, members, weights if weights.size else None)


def member_genes(groups: Groups) -> Ints:
    """The gene number of each of `groups.members`."""
    return np.repeat(np.arange(len(groups.table)), np.diff(groups.offsets))


class Batches:
    """The saved groups, shared among `count` batches.

    With `by_chromosome`, each batch holds as few chromosomes as it can, for models that are slow to load for each.
    """

    def __init__(self, path: str | Path, count: int = 1, *, by_chromosome: bool = False) -> None:
        self._path, self._count, self._by_chromosome = path, count, by_chromosome
        self._groups, self._variants = load_groups(path), npz.load_frame(path, "variants")
        self._usable = self._variants.pop("usable").to_numpy()
        self._pairs = np.flatnonzero(self._usable[self._groups.members])
        self._owners, self._members = member_genes(self._groups)[self._pairs], self._groups.members[self._pairs]
        self._sizes = np.bincount(self._owners, minlength=len(self._groups.table))

    def n_genes(self, passed: Bools | None = None) -> int:
        """The genes with a usable variant among those that `passed` a trait's own filters."""
        return len(np.unique(self._owners if passed is None else self._owners[passed[self._members]]))

    def __getitem__(self, batch: int) -> Batch:
        loose = self._usable.copy()
        loose[self._members] = False
        if self._by_chromosome:
            codes, chromosome = pd.factorize(self._variants["chrom"])[0], np.zeros(len(self._sizes), dtype=int)
            chromosome[self._owners] = codes[self._members]
            genes = np.flatnonzero(assign_stretches(self._sizes, chromosome, self._count) == batch)
        else:
            genes = np.flatnonzero(assign_batches(self._sizes, self._count) == batch)
        return self.of_genes(genes, np.array_split(np.flatnonzero(loose), self._count)[batch])

    def of_genes(self, genes: Ints, others: Ints) -> Batch:
        """A batch of those `genes` that have a usable variant, and of some `others` among the variants."""
        genes, mine = np.unique(genes[self._sizes[genes] > 0]), np.isin(self._owners, genes)
        numbers = np.union1d(self._members[mine], others)
        members = pd.DataFrame({"place": numbers.searchsorted(self._members[mine])})
        if self._groups.weights is not None:
            members["weight"] = self._groups.weights[self._pairs[mine]]
        names = self._groups.table["gene"].array.take(genes)
        variants = self._variants.iloc[numbers].reset_index(drop=True).assign(number=numbers, key=self._keys(numbers))
        return Batch(pd.DataFrame({"number": genes, "gene": names, "size": self._sizes[genes]}), members, variants)

    def _keys(self, numbers: Ints) -> pd.Series:
        text = npz.load_array(self._path, "keys")
        ends = np.append(-1, np.flatnonzero(text == 0))
        spans = zip(ends[numbers].tolist(), ends[numbers + 1].tolist(), strict=True)
        return pd.Series([text[start + 1 : stop].tobytes().decode() for start, stop in spans], dtype="str")


def assign_batches(sizes: Ints, n_batches: int) -> Ints:
    """A batch for each gene: the costliest run of neighbours goes first, to the lightest batch."""
    run = np.arange(len(sizes)) // int(np.clip(len(sizes) // (16 * n_batches), 1, _NEIGHBOURS))
    costs = np.bincount(run, weights=_costs(sizes))
    loads = [(0.0, batch) for batch in range(n_batches)]
    batch_of_run = np.empty(len(costs), dtype=int)
    for costliest in np.argsort(-costs, kind="stable"):
        load, batch_of_run[costliest] = loads[0]
        heapq.heapreplace(loads, (load + costs[costliest], loads[0][1]))
    return batch_of_run[run]


def assign_stretches(sizes: Ints, chromosome: Ints, n_batches: int) -> Ints:
    """A batch for each gene: the genes, by chromosome, are cut into stretches of equal cost."""
    order, batches = np.argsort(chromosome, kind="stable"), np.empty(len(sizes), dtype=int)
    costs = _costs(sizes)[order]
    batches[order] = (costs.cumsum() - costs / 2) * n_batches // (costs.sum() + 1)
    return batches


def _costs(sizes: Ints) -> Floats:
    """A fixed cost, work per variant, and the products of the LD matrix."""
    return np.asarray((sizes > 0) * 10.0 + sizes + sizes**2.0 / 200)
