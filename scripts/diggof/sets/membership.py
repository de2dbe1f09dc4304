"""Which variants lie in which gene or set."""

import logging
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.genome.chromosomes import UNPLACED
from diggof.genome.matches import Matches, expand_ranges
from diggof.genome.names import chromosome_of
from diggof.genome.places import split_places
from diggof.genome.variant_index import VariantIndex
from diggof.io.genes.names import name_key
from diggof.io.genes.sets import Sets
from diggof.io.tables.values import show

log = logging.getLogger(__name__)

SEVERAL_CHROMOSOMES = "multiple"
_LONGEST_WINDOW = 2**32


class Membership(NamedTuple):
    """Variant `rows[i]` is in the gene or set on row `owners[i]` of `table`, and has `weights[i]` there.

    The table's `status` is what a row is told if it has no variant.
    """

    table: pd.DataFrame
    owners: Ints
    rows: Ints
    weights: Floats | None = None

    def pairs(self, kept: Bools | Ints) -> "Membership":
        """These pairs, with the whole table."""
        weights = None if self.weights is None else self.weights[kept]
        return Membership(self.table, self.owners[kept], self.rows[kept], weights)

    def only(self, kept: Bools) -> "Membership":
        """These rows of the table."""
        part = self.pairs(kept[self.owners])
        return part._replace(table=self.table[kept].reset_index(drop=True), owners=(np.cumsum(kept) - 1)[part.owners])


def windows(path: Path, genes: pd.DataFrame, window_kb: Sequence[float]) -> tuple[Ints, Ints]:
    """Each gene's first and last base, with upstream on the right for the minus strand."""
    upstream, downstream = (round(min(1000 * side, _LONGEST_WINDOW)) for side in window_kb)
    strand = genes["strand"].to_numpy()
    if upstream != downstream and (strand == 0).any():
        raise InputError(
            f"{path.name} gives no strand for {show(genes['gene'][strand == 0], 3)}, so upstream cannot be "
            "told from downstream. Make `window_kb` one number, or use a gene table with strands."
        )
    left, right = np.where(strand < 0, downstream, upstream), np.where(strand < 0, upstream, downstream)
    return np.maximum(genes["start"].to_numpy() - left, 1), genes["end"].to_numpy() + right


def in_genes(genes: pd.DataFrame, ends: tuple[Ints, Ints], index: VariantIndex) -> Membership:
    """The variants from each gene's first base to its last, as `windows` gives them."""
    first, last = ends
    owners, rows = index.between(genes["chrom"].tolist(), first, last)
    placed = (genes["chrom"] != UNPLACED).to_numpy()
    table = genes.assign(status=np.where(placed, "no variant in the gene", "the gene has no position"))
    return Membership(table, owners, rows)


def match_members(sets: Sets, index: VariantIndex) -> Matches:
    """The variants of each of `sets.members`. A range holds all within it, unless it is a variant's own ID."""
    named, ranges = index.by_name(sets.members).best(), sets.ranges()
    if not ranges:
        return named
    members = np.array(list(ranges))
    chroms, first, last = zip(*ranges.values(), strict=True)
    asked, rows = index.between(chroms, np.array(first), np.array(last))
    spanning = np.delete(members, index.by_id([sets.members[member] for member in members]).asked)
    by_name, by_range = ~np.isin(named.asked, spanning), np.isin(members[asked], spanning)
    return Matches(
        np.concatenate([named.asked[by_name], members[asked][by_range]]),
        np.concatenate([named.rows[by_name], rows[by_range]]),
    )


def in_sets(path: Path, sets: Sets, matches: Matches, index: VariantIndex) -> Membership:
    """The variants that each set names. `matches` are those of `sets.members`."""
    owners = np.array(sets.owners, dtype=np.int64)
    if not len(matches.rows):
        raise InputError(
            f"No variant of {path.name} is in the genotypes. It has {show(sets.members[:3])}; the genotypes "
            f"have {show(index.examples())}. Name variants by ID or as chrom:pos:ref:alt, and ranges as "
            "chrom:start-end, in the genotypes' build. Sets of genes need `genes` too."
        )
    absent = np.ones(len(owners), dtype=bool)
    ranges = sets.ranges()
    absent[matches.asked] = False
    absent[list(ranges)] = False  # a range with no variant is as ordinary as such a gene
    table = _spans(list(sets.numbers), owners[matches.asked], index.places[matches.rows], index)
    empty = np.bincount(owners[matches.asked], minlength=len(table)) == 0
    stated = {number: place for number, place in sets.places.items() if empty[number]}
    for member in np.flatnonzero(empty[owners]).tolist():
        if member in ranges:
            stated.setdefault(sets.owners[member], ranges[member][:2])
        if sets.owners[member] not in stated and (chrom := chromosome_of(sets.members[member])):
            stated[sets.owners[member]] = chrom, 0
    for column, side in (("chrom", 0), ("start", 1), ("end", 1)) if stated else ():
        table.loc[list(stated), column] = [place[side] for place in stated.values()]
    table["status"] = "no variant of the set is in the genotypes"
    table["n_unmatched"] = np.bincount(owners[absent], minlength=len(table))
    present = table["chrom"].isin([*index.chromosomes, SEVERAL_CHROMOSOMES, UNPLACED]).to_numpy()
    counted = present[owners]
    names = [sets.members[member] for member in np.flatnonzero(absent & counted)]
    _log_unmatched(path, names, int(counted.sum()), "the genotypes")
    return Membership(table, owners[matches.asked], matches.rows)


def rows_by_name(table: pd.DataFrame) -> dict[str, set[int]]:
    """The rows of a table of genes or sets, by the `name_key` of their names, symbols and IDs."""
    known: dict[str, set[int]] = {}
    for column in table.columns.intersection(["gene", "symbol", "gene_id"]):
        for row, name in enumerate(table[column].tolist()):
            if name:
                known.setdefault(name_key(name), set()).add(row)
    return known


def find_genes(path: Path, sets: Sets, genes: pd.DataFrame) -> Matches:
    """The rows of `genes` that `sets.members` name, by symbol or by ID."""
    known = rows_by_name(genes)
    found = [known.get(name_key(name), ()) for name in sets.members]
    absent = [name for name, rows in zip(sets.members, found, strict=True) if not rows]
    if len(absent) == len(found):
        raise InputError(
            f"No gene of {path.name} is in the gene table. It has {show(sets.members[:3])}; the table has "
            f"{show(genes['gene'][:3])}. Use the same kind of name in both. If the file holds sets of "
            "variants, remove `genes` from the config."
        )
    _log_unmatched(path, absent, len(found), "the gene table")
    asked = np.repeat(np.arange(len(found)), list(map(len, found)))
    return Matches(asked, np.array([row for rows in found for row in rows]))


def in_gene_sets(sets: Sets, matches: Matches, genes: Membership, index: VariantIndex) -> Membership:
    """The variants of each set's genes. `matches` are those of `find_genes`."""
    set_of = np.array(sets.owners)
    bounds = np.searchsorted(genes.owners, np.arange(len(genes.table) + 1))
    pairs, places = expand_ranges(bounds[matches.rows], bounds[matches.rows + 1])
    owners, rows = set_of[matches.asked][pairs], genes.rows[places]
    table = _spans(list(sets.numbers), owners, index.places[rows], index)
    table["status"] = "no variant in the set's genes"
    table["n_unmatched"] = np.bincount(np.delete(set_of, matches.asked), minlength=len(table))
    return genes.pairs(places)._replace(table=table, owners=owners)


def on_chromosomes(membership: Membership, index: VariantIndex, chosen: Collection[str]) -> Bools:
    """The genes and sets that do not lie wholly off the cohort's chromosomes, or off those `chosen`, if any."""
    table, owners, rows, _ = membership
    wanted = [name for name in index.chromosomes if not chosen or name in chosen]
    inside = np.isin(index.chromosomes, wanted)[index.chromosome_numbers[rows]]
    held, reached = (np.bincount(some, minlength=len(table)) > 0 for some in (owners, owners[inside]))
    return np.where(held, reached, table["chrom"].isin([*wanted, UNPLACED]))


def _spans(names: list[str], owners: Ints, places: Ints, index: VariantIndex) -> pd.DataFrame:
    """A table of sets, with the stretch that the placed variants of each cover."""
    numbers, pos = split_places(places)
    placed = (np.array(index.chromosomes)[numbers] != UNPLACED) & (pos > 0)
    ends = pd.Series(places[placed]).groupby(owners[placed]).agg(["min", "max"])
    (first, start), (last, end) = (split_places(ends[side].to_numpy(np.int64)) for side in ends)
    table = pd.DataFrame({"gene": names, "chrom": UNPLACED, "start": 0, "end": 0})
    single = first == last
    table.loc[ends.index, "chrom"] = np.where(single, np.array(index.chromosomes)[first], SEVERAL_CHROMOSOMES)
    table.loc[ends.index, "start"], table.loc[ends.index, "end"] = start * single, end * single
    return table


def _log_unmatched(path: Path, absent: list[str], total: int, where: str) -> None:
    if absent:
        log.log(
            logging.WARNING if len(absent) > total / 10 else logging.INFO,
            f"{len(absent):,} of the {total:,} members of the sets in {path.name} are not in {where}: "
            f"{show(absent, 3)}. The column `n_unmatched` counts them for each set.",
        )
