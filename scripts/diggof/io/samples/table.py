"""The sample table, and a user's own principal components, aligned to the genotyped people."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.io.samples.covariates import read_covariate, read_sex
from diggof.io.samples.ids import FAMILY_NAMES, INDIVIDUAL_NAMES, USUAL_NAMES, id_columns, join_table
from diggof.io.samples.traits import Trait, read_trait
from diggof.io.tables.reader import Header, Table, find_header, name_columns, read_columns
from diggof.io.tables.separators import read_rows
from diggof.io.tables.values import fold, show, to_number
from diggof.settings import TraitSettings

__all__ = ["SampleTable", "Trait", "read_pcs", "read_samples"]

log = logging.getLogger(__name__)

_FAM_COLUMNS = ("FID", "IID", "PAT", "MAT", "SEX", "PHENO")
_ID_NAMES = FAMILY_NAMES + INDIVIDUAL_NAMES + USUAL_NAMES
_SEX_NAMES = ("sex", "gender")
_OXFORD_TYPES = frozenset("0DCBP")


class SampleTable:
    """A table's values in the order of `people`.

    `found` says who has a row, and `unmatched` lists the IDs of the rows that are nobody's.
    """

    def __init__(self, header: Header, people: pd.DataFrame, id_column: str | None, columns: Iterable[int]):
        family = header.find(*FAMILY_NAMES)
        wanted = {*id_columns(header, id_column), *columns, *([] if family is None else [family])}
        self._header = header
        self._table = read_columns(header, sorted(wanted))
        self._types = _oxford_types(self._table)
        person, self._id_column = join_table(self._table, people, id_column)
        if self._types:
            person[0] = -1
        ids = self._table.columns[self._id_column]
        self.unmatched = [ids[row] for row in np.flatnonzero(person < 0) if ids[row] and (row or not self._types)]
        self._rows = np.flatnonzero(person >= 0)
        self._person = person[self._rows]
        self.found = np.zeros(len(people), dtype=bool)
        self.found[self._person] = True
        self._log_overlap(ids.count(""))

    @property
    def n_unmatched(self) -> int:
        return len(self.unmatched)

    def column(self, name: str) -> int:
        return self._header.index(name)

    def trait(self, name: str, spec: TraitSettings) -> Trait:
        """The trait with the config's `type` and `case`. Its transform is left to the model."""
        column = self._header.index(name)
        table = self._cells(column)
        cells = self._table.columns[column]
        trait = read_trait(table, column, spec, all_cells=cells, fam=self._header.names[:6] == _FAM_COLUMNS)
        return Trait(trait.kind, self._spread(trait.values, np.nan, column))

    def covariates(self, names: Sequence[str], categorical: Sequence[str] = ()) -> pd.DataFrame:
        """A column for each name: floats, or a Categorical. Missing values are NaN."""
        declared = {self._header.index(name) for name in categorical}
        frame: dict[str, Any] = {}
        for name in names:
            column = self._header.index(name)
            discrete = column in declared or self._types.get(column) == "D"
            values = read_covariate(self._cells(column), column, categorical=discrete)
            if isinstance(values, pd.Categorical):
                frame[name] = pd.Categorical.from_codes(self._spread(values.codes, -1, column), values.categories)
            else:
                frame[name] = self._spread(values, np.nan, column)
        return pd.DataFrame(frame, index=pd.RangeIndex(len(self.found)))

    def sex(self, column: str | None = None) -> Ints:
        """1 for male, 2 for female, 0 for unknown. By default from `sex` or `gender`, if there is one."""
        place = self._header.find(*_SEX_NAMES) if column is None else self._header.index(column)
        if place is None:
            return np.zeros(len(self.found), dtype=np.int8)
        return self._spread(read_sex(self._cells(place), place, asked=column is not None), 0, place)

    def numbers(self, column: int) -> Floats:
        """A column in which -9 is a number like any other."""
        return self._spread(self._cells(column).numbers(column), np.nan, column)

    def _cells(self, column: int) -> Table:
        """The rows of genotyped people. Others, such as a row of totals, may hold anything."""
        if column not in self._table.columns:
            self._table.columns.update(read_columns(self._header, [column]).columns)
        if len(self._rows) == len(self._table):
            return self._table
        # The other columns stay, though out of step, as they show which decimal mark the file uses.
        own = replace(self._table, columns={column: self._table.columns[column]}).take(self._rows)
        return replace(own, columns=self._table.columns | own.columns)

    def _spread(self, values: Any, fill: float, column: int) -> Any:
        """From matched rows to people. Stops if a person's rows disagree."""
        spread = np.full(len(self.found), fill, dtype=values.dtype)
        spread[self._person] = values
        kept = spread[self._person]
        differing = np.flatnonzero((kept != values) & ((kept == kept) | (values == values)))
        if len(differing):
            row, last = self._rows[differing[0]], self._rows[self._person == self._person[differing[0]]][-1]
            raise self._table.fault(
                column,
                row,
                f'Line {self._table.lines[last]} has the same ID, "{self._table.columns[self._id_column][row]}", '
                f"and {show([self._table.columns[column][last]])}. Keep one row for each person.",
            )
        return spread

    def _log_overlap(self, n_nameless: int) -> None:
        name, n_found = self._header.path.name, int(self.found.sum())
        log.info(
            f"{name} has {n_found:,} of the {len(self.found):,} genotyped people, "
            f"and {self.n_unmatched:,} rows for others."
        )
        if len(self._rows) > n_found:
            log.info(f"{name} repeats an ID in {len(self._rows) - n_found:,} of its rows; equal ones are merged.")
        if n_nameless:
            line = self._table.lines[self._table.columns[self._id_column].index("")]
            log.warning(f"{name} has no ID in {n_nameless:,} of its rows, first on line {line}. They are left out.")


def read_samples(
    path: str | Path, people: pd.DataFrame, *, id_column: str | None = None, columns: Iterable[str] = ()
) -> SampleTable:
    """Read a table, .fam, .psam or .sample file. `columns` are those that will be asked for."""
    path, columns = Path(path), list(columns)
    header = find_header(path, [*_ID_NAMES, *columns, *([id_column] if id_column else [])])
    if {".fam", ".psam"} & set(map(str.lower, path.suffixes)) and header.find(*_ID_NAMES) is None:
        extra = (f"PHENO{number}" for number in range(2, len(next(read_rows(path, " ")).cells) - 4))
        header = name_columns(path, (*_FAM_COLUMNS, *extra))
    known = set(people["IID"].tolist()) - {*_ID_NAMES, *columns}
    if header.find(*_ID_NAMES, *columns) is None and known.intersection(header.names[:2]):
        raise InputError(
            f"{path.name} has no header: line {header.line} already holds a person. "
            "Add a first line that names the columns, with IID for the IDs."
        )
    sex = [place for place, name in enumerate(header.names) if fold(name) in _SEX_NAMES]
    return SampleTable(header, people, id_column, [*map(header.index, columns), *sex])


def read_pcs(path: str | Path, people: pd.DataFrame, n: int) -> Floats:
    """The first `n` components, (people, n), NaN for people the file lacks. A header is optional."""
    path = Path(path)
    header = find_header(path, [*_ID_NAMES, "PC1", "PC2"])
    if header.find(*_ID_NAMES) is None and all(np.isfinite([to_number(cell) for cell in header.names[2:]])):
        header = _headerless_components(path, people)
    numbered = {
        int(match[1]): column
        for column, name in enumerate(header.names)
        if (match := re.fullmatch(r"(?:pc|pca|ev|u|c)[_. ]?0*([1-9]\d*)(?:_avg)?", fold(name)))
    }
    absent = next((number for number in range(1, n + 1) if number not in numbered), None)
    if absent is not None:
        raise InputError(
            f"{path.name} has no column PC{absent}, but `pcs` is {n}. Lower `pcs`, or name the components "
            f"PC1, PC2 and so on. {header.describe()}"
        )
    columns = [numbered[number] for number in range(1, n + 1)]
    table = SampleTable(header, people, None, columns)
    return np.array([table.numbers(column) for column in columns]).reshape(n, len(people)).T


def _headerless_components(path: Path, people: pd.DataFrame) -> Header:
    """PLINK 1.9 and GCTA write FID and IID first; others only one name."""
    cells = next(read_rows(path)).cells
    two_names = len(cells) > 1 and (cells[1].isdecimal() or np.isnan(to_number(cells[1])))
    two_names = two_names or bool(people["IID"].isin(cells[1:2]).any())
    ids = ("FID", "IID") if two_names else ("IID",)
    return name_columns(path, (*ids, *(f"PC{number + 1}" for number in range(len(cells) - len(ids)))))


def _oxford_types(table: Table) -> dict[int, str]:
    """The second header line of a .sample file, by column; empty for other tables."""
    types = {column: cells[0] for column, cells in table.columns.items()}
    oxford = fold(table.header.names[0]) == "id_1" or ".sample" in map(str.lower, table.header.path.suffixes)
    return types if oxford and _OXFORD_TYPES.issuperset(types.values()) and "0" in types.values() else {}
