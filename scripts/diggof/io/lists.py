"""Lists of people and of variants, to keep or to exclude."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.errors import InputError
from diggof.genome.matches import Fit
from diggof.genome.variant_index import VariantIndex
from diggof.io.annotation.variant_tables import LOCATING_NAMES, Locator
from diggof.io.samples.ids import (
    FAMILY_NAMES,
    INDIVIDUAL_NAMES,
    USUAL_NAMES,
    SharedIdError,
    match_people,
    near_misses,
)
from diggof.io.tables.decoding import open_text
from diggof.io.tables.reader import Header, find_header, read_columns
from diggof.io.tables.separators import SPACES, Row, detect_separator, first_lines, is_blank, read_rows, split_loosely
from diggof.io.tables.values import fold, show
from diggof.status import Status

log = logging.getLogger(__name__)


def listed_people(path: str | Path, people: pd.DataFrame) -> Bools:
    """Who is in a list of IIDs, or of FIDs and IIDs. A header and further columns are optional."""
    path, listed = Path(path), np.zeros(len(people), dtype=bool)
    if _is_empty(path):
        return listed
    try:
        readings = [(ids, match_people(ids, families, people)) for ids, families in _people_columns(path, people)]
    except SharedIdError as error:
        raise InputError(
            f'{path.name} lists "{error}", the IID of several genotyped people. Give FID and IID on each line.'
        ) from None
    ids, person = max(readings, key=lambda reading: int((reading[1] >= 0).sum()))
    listed[person[person >= 0]] = True
    absent = [ids[row] for row in np.flatnonzero(person < 0)]
    _log_absent(path, "people", absent, len(ids), people["IID"][:2].tolist())
    if hint := near_misses(absent, people, person):
        log.warning(f"{path.name}: {hint}")
    return listed


def listed_variants(path: str | Path, variants: pd.DataFrame) -> Bools:
    """Which variants are in a list of names, a .bim file, or a table with a header."""
    path, listed = Path(path), np.zeros(len(variants), dtype=bool)
    if _is_empty(path):
        return listed
    index = VariantIndex(variants)
    header = find_header(path, LOCATING_NAMES)
    if locator := Locator.of(header):
        table = read_columns(header, locator.columns)
        names, (asked, rows) = locator.names(table), locator.find(table, index).best()
    else:
        names = _variant_names(path, index)
        asked, rows = index.by_name(names).best()
    listed[rows] = True
    absent = [names[place] for place in np.setdiff1d(np.arange(len(names)), asked)]
    _log_absent(path, "variants", absent, len(names), index.examples())
    return listed


def find_variants(names: Sequence[str], variants: pd.DataFrame) -> Ints:
    """The row of each variant named, -1 if it is absent. Stops if a name fits several usable variants."""
    found = np.full(len(names), -1)
    if not len(names):
        return found
    index = VariantIndex(variants)
    asked, rows, fits = index.by_name(list(names))
    usable = np.ones(len(rows), dtype=bool)
    if "status" in variants:
        usable = (variants["status"].iloc[rows] == Status.OK).to_numpy()
    as_written = usable & (fits == Fit.LITERAL)
    usable = as_written | (usable & ~np.isin(asked, asked[as_written]))
    counts = np.bincount(asked[usable], minlength=len(names))
    if counts.max() > 1:
        place = int(np.argmax(counts))
        keys = index.keys(rows[usable & (asked == place)])
        raise InputError(f'"{names[place]}" names several variants: {show(keys)}. Give one of these instead.')
    found[asked[::-1]] = rows[::-1]
    found[asked[usable]] = rows[usable]
    return found


def _is_empty(path: Path) -> bool:
    """An empty list is no fault: the step that wrote it may have found nothing to exclude."""
    with open_text(path) as lines:
        empty = all(is_blank(line) or line.startswith("#") for line in lines)
    if empty:
        log.warning(f"{path.name} lists nothing.")
    return empty


def _people_columns(path: Path, people: pd.DataFrame) -> list[tuple[list[str], list[str] | None]]:
    """The ways to read the list as IIDs and FIDs, the usual one first."""
    lines = first_lines(path)
    separator = detect_separator([line for _, line in lines])
    id_names = {fold(name) for name in INDIVIDUAL_NAMES + USUAL_NAMES} - set(map(fold, people["IID"].tolist()))
    for number, line in lines[:-1]:
        header = Header(path, number, separator, tuple(split_loosely(line.lstrip("# "), separator)))
        if (
            column := header.find(*(name for name in INDIVIDUAL_NAMES + USUAL_NAMES if fold(name) in id_names))
        ) is None:
            continue
        if len(header.names) == len(split_loosely(lines[-1][1], separator)):
            family = header.find(*FAMILY_NAMES)
            cells = read_columns(header, {column, column if family is None else family}).columns
            return [(cells[column], None if family is None else cells[family])]
    rows = [_unmixed(row, separator) for row in read_rows(path)]
    firsts = [cells[0] for cells in rows]
    if all(len(cells) == 1 for cells in rows):
        return [(firsts, None)]
    readings: list[tuple[list[str], list[str] | None]] = [([cells[:2][-1] for cells in rows], firsts)]
    if people["IID"].is_unique:
        # The second column may be a remark, or an ID may hold a space. A FID that is also the IID of
        # someone else in the family must not stand in for a person who has no genotypes.
        remarks = len({cells[1] for cells in rows if len(cells) > 1} & set(people["IID"].tolist())) == 0
        readings += [(firsts, None), ([" ".join(cells) for cells in rows], None)] if remarks else []
    return readings


def _unmixed(row: Row, separator: str) -> list[str]:
    """Lists are often joined from several, some with tabs and some with spaces."""
    return row.cells[0].split() if separator not in (SPACES, ",", ";") and len(row.cells) == 1 else row.cells


def _variant_names(path: Path, index: VariantIndex) -> list[str]:
    """Several names may share a line, as PLINK allows. A .bim has them second; two columns may be chrom and pos."""
    separator = detect_separator([line for _, line in first_lines(path)])
    rows = [row.cells for row in read_rows(path, SPACES if separator == "\t" else separator)]
    if all(len(cells) == 6 and cells[3].isdecimal() for cells in rows):
        return [row[1] if row[1] != "." else ":".join([row[0], row[3], row[5], row[4]]) for row in rows]
    if all(len(cells) in (2, 4) and cells[1].isdecimal() and len(cells[0]) < 6 for cells in rows):
        return [":".join(cells) for cells in rows]
    if all(len(cells) > 2 and cells[1].isdecimal() and cells[2].isdecimal() for cells in rows):
        raise InputError(
            f"{path.name} holds ranges of positions, such as {show([' '.join(rows[0][:3])])}. "
            f"List variants instead, one on each line, as in {show(index.examples())}."
        )
    return [cell for cells in rows for cell in cells if cell]


def _log_absent(path: Path, what: str, absent: list[str], total: int, examples: list[str]) -> None:
    if len(absent) == total:
        log.warning(
            f"None of the {what} in {path.name} is in the genotypes. It has {show(absent[:2])}; "
            f"the genotypes have {show(examples)}."
        )
    elif absent:
        log.info(f"{path.name} lists {total:,} {what}; {len(absent):,} are not in the genotypes: {show(absent, 3)}.")
