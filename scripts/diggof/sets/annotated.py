"""Which variants of each gene have the annotations that a mask asks for."""

import logging
import re
from collections.abc import Mapping, Sequence

import numpy as np

from diggof.arrays import Bools, Ints
from diggof.errors import InputError
from diggof.genome.variant_index import VariantIndex, expand_ranges
from diggof.io.annotation.files import AnnotationFile, numbers_or_dashes
from diggof.io.genes.names import name_key
from diggof.io.tables.reader import Table, stream_columns
from diggof.io.tables.values import MISSING, show
from diggof.sets.conditions import Condition
from diggof.sets.membership import Membership, rows_by_name

log = logging.getLogger(__name__)

Conditions = Sequence[tuple[int, Condition]]  # each with its column


def meet_conditions(
    file: AnnotationFile, masks: Mapping[str, Conditions], membership: Membership, index: VariantIndex
) -> dict[str, Bools]:
    """For each mask, the pairs of `membership` for which one row of the file meets every condition."""
    rows, codes, names, met = _scan(file, masks, index)
    pairs, entries = _applying(file, membership, rows, codes, names)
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
    for mask, conditions in masks.items():
        kept[mask] = bare & all(condition.takes_missing for _, condition in conditions)
        kept[mask][pairs[met[mask][entries]]] = True
    return kept


def _scan(
    file: AnnotationFile, masks: Mapping[str, Conditions], index: VariantIndex
) -> tuple[Ints, Ints, list[tuple[str, ...]], dict[str, Bools]]:
    """An entry for each row about a variant of the cohort: the variant, its gene among `names`, and its masks."""
    columns = {*file.locator.columns, *file.genes, *(c for mask in masks.values() for c, _ in mask)}
    names: dict[tuple[str, ...], int] = {}
    rows, codes, examples = [], [], list[str]()
    met: dict[str, list[Bools]] = {mask: [] for mask in masks}
    for table in stream_columns(file.header, sorted(columns)):
        asked, found = file.locator.find(table, index)
        examples = examples or file.locator.names(table)[:3]
        genes = list(zip(*(table.columns[column] for column in file.genes), strict=True)) or [()] * len(table)
        rows.append(found)
        codes.append(np.array([names.setdefault(genes[row], len(names)) for row in asked.tolist()], dtype=int))
        for mask, conditions in masks.items():
            met[mask].append(np.all([_meets(table, *condition) for condition in conditions], axis=0)[asked])
    if not names:
        raise InputError(
            f"No variant of {file.header.path.name} is in the genotypes. It has {show(examples)}; the genotypes "
            f"have {show(index.examples())}. Use the same IDs or positions in both."
        )
    for mask, conditions in masks.items():
        for column, condition in conditions:
            condition.require_seen(mask, f'column "{file.header.names[column]}" of {file.header.path.name}')
    joined = {mask: np.concatenate(parts) for mask, parts in met.items()}
    return np.concatenate(rows), np.concatenate(codes), list(names), joined


def _meets(table: Table, column: int, condition: Condition) -> Bools:
    met = condition.lists(table.columns[column])
    return met | condition.admits(numbers_or_dashes(table, column)) if condition.bounds else met


def _applying(
    file: AnnotationFile, membership: Membership, rows: Ints, codes: Ints, names: list[tuple[str, ...]]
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


def _warn_of_aliases(file: AnnotationFile, membership: Membership, owners: Ints, theirs: list[tuple[str, ...]]) -> None:
    if len(owners):
        log.warning(
            f"{file.header.path.name} never names {len(np.unique(owners)):,} of the genes whose variants it "
            f'annotates, such as "{membership.table["gene"][owners[0]]}", where it has {show(theirs[0])}. '
            "Such names, which the gene table lacks, are taken to mean the gene in that place."
        )
