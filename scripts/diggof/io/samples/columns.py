"""One file's rows joined to the genotyped people, and a column of one or more such files."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Ints
from diggof.errors import InputError
from diggof.io.samples.ids import FAMILY_NAMES, id_columns, join_table
from diggof.io.samples.traits import MISSING_CODE
from diggof.io.tables.reader import Header, Table, read_columns
from diggof.io.tables.values import MISSING, fold, show, to_number

log = logging.getLogger(__name__)

FAM_COLUMNS = ("FID", "IID", "PAT", "MAT", "SEX", "PHENO")

_OXFORD_TYPES = frozenset("0DCBP")


@dataclass(frozen=True)
class Column:
    """Column `place` of `table` has the cells of genotyped people: `person` says whose, and `ids` names them.

    `all_cells` include those of people with no genotypes. `discrete` is a .sample file's word for categories.
    """

    table: Table
    place: int
    person: Ints
    ids: list[str]
    n_people: int
    all_cells: list[str]
    fam: bool
    discrete: bool

    def spread(self, values: Any, fill: float) -> Any:
        """From a value for each row to one for each person. Stops if a person's rows disagree."""
        spread = np.full(self.n_people, fill, dtype=values.dtype)
        spread[self.person] = values
        kept = spread[self.person]
        for row in np.flatnonzero((kept != values) & ((kept == kept) | (values == values)))[:1]:
            last = np.flatnonzero(self.person == self.person[row])[-1]
            line, cell = self.table.lines[last], show([self.table.columns[self.place][last]])
            if isinstance(self.table, _Stacked):
                other = self.table.origin(last)[0].table.header.path.name
                fix = f'{other} line {line} has {cell} for "{self.ids[row]}". Correct one, or rename a column.'
            else:
                fix = f'Line {line} has the same ID, "{self.ids[row]}", and {cell}. Keep one row for each person.'
            raise self.table.fault(self.place, row, fix)
        return spread


class SampleFile:
    """`found` says which of `people` have a row, and `unmatched` lists the IDs of the rows that are nobody's."""

    def __init__(self, header: Header, people: pd.DataFrame, id_column: str | None, columns: Iterable[int]):
        family = header.find(*FAMILY_NAMES)
        wanted = {*id_columns(header, id_column), *columns, *([] if family is None else [family])}
        self.header = header
        self._table = read_columns(header, sorted(wanted))
        self._types = _oxford_types(self._table)
        person, self._id_column = join_table(self._table, people, id_column)
        if self._types:
            person[0] = -1
        ids = self._table.columns[self._id_column]
        self.unmatched = [ids[row] for row in np.flatnonzero(person < 0) if ids[row] and (row or not self._types)]
        self._rows = np.flatnonzero(person >= 0)
        self._person = person[self._rows]
        self._ids = [ids[row] for row in self._rows.tolist()]
        self.found = np.zeros(len(people), dtype=bool)
        self.found[self._person] = True
        self._log_overlap(ids.count(""))

    def column(self, place: int) -> Column:
        """The rows of genotyped people. Others, such as a row of totals, may hold anything."""
        if place not in self._table.columns:
            self._table.columns.update(read_columns(self.header, [place]).columns)
        table, cells = self._table, self._table.columns[place]
        if len(self._rows) < len(table):
            # The other columns stay, though out of step, as they show which decimal mark the file uses.
            own = replace(table, columns={place: cells}).take(self._rows)
            table = replace(own, columns=table.columns | own.columns)
        fam, discrete = self.header.names[:6] == FAM_COLUMNS, self._types.get(place) == "D"
        return Column(table, place, self._person, self._ids, len(self.found), cells, fam, discrete)

    def _log_overlap(self, n_nameless: int) -> None:
        name, n_found = self.header.path.name, int(self.found.sum())
        log.info(
            f"{name} has {n_found:,} of the {len(self.found):,} genotyped people, "
            f"and {len(self.unmatched):,} rows for others."
        )
        if len(self._rows) > n_found:
            log.info(f"{name} repeats an ID in {len(self._rows) - n_found:,} of its rows; equal ones are merged.")
        if n_nameless:
            line = self._table.lines[self._table.columns[self._id_column].index("")]
            log.warning(f"{name} has no ID in {n_nameless:,} of its rows, first on line {line}. They are left out.")


@dataclass(frozen=True)
class _Stacked(Table):
    """Row i is row `rows[i]` of `parts[sources[i]]`."""

    parts: Sequence[Column]
    sources: Ints
    rows: Ints

    def origin(self, row: int) -> tuple[Column, int]:
        return self.parts[self.sources[row]], int(self.rows[row])

    def fault(self, column: int, row: int, fix: str) -> InputError:
        part, own = self.origin(row)
        return part.table.fault(part.place, own, fix)


def stack(parts: Sequence[Column]) -> Column:
    """One column from those of the same name in several files. A value in one fills a gap in another."""
    first = parts[0]
    if len(parts) == 1:
        return first
    cells = [cell for part in parts for cell in part.table.columns[part.place]]
    given = np.array([cell.upper() not in MISSING and to_number(cell) != MISSING_CODE for cell in cells])
    person = np.concatenate([part.person for part in parts])
    kept = np.flatnonzero(given | ~np.isin(person, person[given]))
    sizes, ids = [len(part.person) for part in parts], [name for part in parts for name in part.ids]
    header = first.table.header
    table = _Stacked(
        replace(header, path=Path(" with ".join(part.table.header.path.name for part in parts))),
        np.concatenate([part.table.lines for part in parts])[kept],
        {first.place: [cells[row] for row in kept.tolist()]},
        parts,
        np.repeat(np.arange(len(parts)), sizes)[kept],
        np.concatenate(list(map(np.arange, sizes)))[kept],
    )
    return replace(
        first,
        table=table,
        person=person[kept],
        ids=[ids[row] for row in kept.tolist()],
        all_cells=[cell for part in parts for cell in part.all_cells],
        discrete=any(part.discrete for part in parts),
    )


def _oxford_types(table: Table) -> dict[int, str]:
    """The second header line of a .sample file, by column; empty for other tables."""
    types = {column: cells[0] for column, cells in table.columns.items()}
    oxford = fold(table.header.names[0]) == "id_1" or ".sample" in map(str.lower, table.header.path.suffixes)
    return types if oxford and _OXFORD_TYPES.issuperset(types.values()) and "0" in types.values() else {}
