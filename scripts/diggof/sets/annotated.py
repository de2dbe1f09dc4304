"""Which variants of each gene have the annotations that a mask asks for, and their weights."""

import logging
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.genome.matches import Fit, Found, expand_ranges, unrivalled
from diggof.genome.variant_index import VariantIndex
from diggof.io.annotation.entries import GUESSED
from diggof.io.annotation.layouts import Layout
from diggof.io.annotation.numbers import highest, listed_numbers
from diggof.io.genes.names import name_key
from diggof.io.tables.reader import Table
from diggof.io.tables.values import MISSING, show
from diggof.sets.conditions import Condition
from diggof.sets.membership import Membership, rows_by_name
from diggof.sets.unmatched import Unmatched
from diggof.sets.weights import read_weights
from diggof.status import Status

log = logging.getLogger(__name__)

Conditions = Sequence[tuple[int, Condition]]  # each with its column


class Annotated(NamedTuple):
    """For each pair of a `Membership`: whether it meets each mask's conditions, and its weight or NaN."""

    met: dict[str, Bools]
    weights: Floats | None


class _Entries(NamedTuple):
    """What the file says of a variant in a gene: its row, the gene's number, and how well the variant fits.

    `met` has a column for each mask.
    """

    rows: Ints
    codes: Ints
    fits: Ints
    met: Bools
    weights: Floats

    def merged(self) -> "_Entries":
        """One entry for all the transcripts of a gene, which keeps a large file small in memory."""
        keys = ((self.rows * (self.codes.max(initial=0) + 1)) + self.codes) * len(Fit) + self.fits
        _, first, merged = np.unique(keys, return_index=True, return_inverse=True)
        met = np.zeros((len(first), self.met.shape[1]), dtype=bool)
        np.logical_or.at(met, merged, self.met)
        weights = highest(merged, self.weights, len(first))
        return _Entries(self.rows[first], self.codes[first], self.fits[first], met, weights)


def annotate(
    file: Layout, masks: Mapping[str, Conditions], weight: int | None, membership: Membership, index: VariantIndex
) -> Annotated:
    """One entry must meet all of a mask's conditions. Of the weights in column `weight`, the highest counts."""
    found, names = _scan(file, masks, weight, index)
    pairs, entries = _applying(file, membership, found.rows, found.codes, names)
    bare = np.ones(len(membership.rows), dtype=bool)
    bare[pairs] = False
    if bare.any() and len(pairs):
        log.log(
            logging.WARNING if bare.mean() > 0.5 else logging.INFO,
            f"{file.header.path.name} has no row for {bare.sum():,} of the {len(bare):,} variants in genes or sets.",
        )
    elif bare.any():
        raise InputError(
            f"{file.header.path.name} annotates no variant for a gene or set that holds it. It names "
            f"{show([' '.join(name) for name in names[:3]])}; the run has {show(membership.table['gene'][:3])}. "
            "Use the same names and genome build in both."
        )
    kept = {}
    for number, (mask, conditions) in enumerate(masks.items()):
        kept[mask] = bare & all(condition.takes_missing for _, condition in conditions)
        kept[mask][pairs[found.met[entries, number]]] = True
    return Annotated(kept, None if weight is None else highest(pairs, found.weights[entries], len(bare)))


def _scan(
    file: Layout, masks: Mapping[str, Conditions], weight: int | None, index: VariantIndex
) -> tuple[_Entries, list[tuple[str, ...]]]:
    """The entries about variants of the cohort, and the cells that name each of their genes."""
    columns = {column for mask in masks.values() for column, _ in mask} | (set() if weight is None else {weight})
    names: dict[tuple[str, ...], int] = {}
    parts, examples, shared = [], list[str](), list[str]()
    unmatched = Unmatched(file, index)
    for table in file.stream(columns):
        found = file.locator.find(table, index)
        asked, rows, fits = found = found.only(found.fits < Fit.OTHER_ALLELE)
        unmatched.add(table, found.unanswered(len(table)))
        examples = examples or file.locator.names(table)[:3]
        genes = list(zip(*(table.columns[column] for column in file.genes), strict=True)) or [()] * len(table)
        codes = np.array([names.setdefault(genes[row], len(names)) for row in asked.tolist()], dtype=int)
        weights = np.full(len(table), np.nan) if weight is None else read_weights(table, weight)
        met = np.zeros((len(table), len(masks)), dtype=bool)
        for number, conditions in enumerate(masks.values()):
            met[:, number] = np.all([_meets(table, *condition) for condition in conditions], axis=0)
        shared += _shared(file, table, found.only(np.asarray(met[asked].any(axis=1))), index)
        parts.append(_Entries(rows, codes, fits, met[asked], weights[asked]).merged())
    if not names:
        raise InputError(
            f"No variant of {file.header.path.name} is in the genotypes. It has {show(examples)}; the genotypes "
            f"have {show(index.examples())}. Use the same IDs or positions in both."
        )
    for mask, conditions in masks.items():
        for column, condition in conditions:
            condition.check_seen(mask, f'column "{file.header.names[column]}" of {file.header.path.name}')
    unmatched.warn()
    if shared := list(dict.fromkeys(shared)):
        log.warning(
            f"{file.header.path.name} does not say which of a site's alleles is meant by {show(shared, 3)}, "
            "so all of them enter the mask. Give each allele its own row, with its ALT."
        )
    joined = [np.concatenate(column) for column in zip(*parts, strict=True)]
    entries = _Entries(*joined)
    kept = unrivalled(entries.rows, entries.fits)
    return _Entries(*(column[kept] for column in joined)), list(names)


def _meets(table: Table, column: int, condition: Condition) -> Bools:
    met = condition.lists(table.columns[column])
    if condition.bounds:
        rows, numbers = listed_numbers(table, column)
        met[rows[condition.admits(numbers)]] = True
    return met


def _shared(file: Layout, table: Table, found: Found, index: VariantIndex) -> list[str]:
    """The names of rows that are about several usable variants."""
    guessed = [row for row in found.asked.tolist() if table.columns[GUESSED][row]] if GUESSED in table.columns else []
    found = found.only(np.bincount(found.asked)[found.asked] > 1)
    usable = (index.variants["status"].iloc[found.rows] == Status.OK).to_numpy()
    several = np.flatnonzero(np.bincount(found.asked[usable]) > 1)
    return file.locator.names(table.take(np.union1d(np.array(guessed, dtype=np.int64), several)))


def _applying(
    file: Layout, membership: Membership, rows: Ints, codes: Ints, names: list[tuple[str, ...]]
) -> tuple[Ints, Ints]:
    """Each pair of `membership` with each entry that applies to it.

    A variant can be a stop in one gene and intronic in another, so an entry that names a gene is for that gene.
    """
    order = np.argsort(rows, kind="stable")
    first, stop = (np.searchsorted(rows[order], membership.rows, side) for side in ("left", "right"))
    pairs, ranks = expand_ranges(first, stop)
    entries, owners = order[ranks], membership.owners[pairs]
    known = rows_by_name(membership.table)
    keys = [_gene_keys(cells) for cells in names]
    homes = [{row for key in some for row in known.get(key, ())} for some in keys]
    links = [row * len(names) + code for code, some in enumerate(homes) for row in some]
    applies = np.isin(owners * len(names) + codes[entries], links) | ~np.array(list(map(bool, keys)))[codes[entries]]
    if not file.is_regenie:
        # A gene that the file never names may have another symbol there, and a set may hold several genes.
        unnamed = ~np.isin(owners, [row for some in homes for row in some]) & ~applies
        if "symbol" in membership.table:
            unnamed &= ~np.array(list(map(bool, homes)))[codes[entries]]
            _warn_of_aliases(file, membership, owners[unnamed], [names[c] for c in codes[entries][unnamed][:1]])
        applies |= unnamed
    return pairs[applies], entries[applies]


def _gene_keys(cells: tuple[str, ...]) -> set[str]:
    parts = {part for cell in cells for part in (cell, *re.split(r"[,;|]", cell))}
    return {name_key(part.strip()) for part in parts if part.upper() not in MISSING and part != "-"}


def _warn_of_aliases(file: Layout, membership: Membership, owners: Ints, theirs: list[tuple[str, ...]]) -> None:
    if len(owners):
        log.warning(
            f"{file.header.path.name} never names {len(np.unique(owners)):,} of the genes whose variants it "
            f'annotates, such as "{membership.table["gene"][owners[0]]}", where it has {show(theirs[0])}. '
            "Such names, which the gene table lacks, are taken to mean every gene in that place, so "
            "overlapping genes share their consequences. Use the same kind of name in both, as with VEP's --symbol."
        )
