"""The sample tables, and a user's own principal components, aligned to the genotyped people."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.io.samples.columns import FAM_COLUMNS, Column, SampleFile, stack
from diggof.io.samples.covariates import read_covariate, read_sex
from diggof.io.samples.ids import FAMILY_NAMES, INDIVIDUAL_NAMES, USUAL_NAMES
from diggof.io.samples.survival import read_events, read_times
from diggof.io.samples.traits import Trait, is_survival, read_trait, trait_columns
from diggof.io.tables.reader import Header, find_header, name_columns
from diggof.io.tables.separators import read_rows
from diggof.io.tables.values import fold, suggest, to_number
from diggof.settings import TraitSettings

__all__ = ["SampleTable", "Trait", "read_pcs", "read_samples"]

_ID_NAMES = FAMILY_NAMES + INDIVIDUAL_NAMES + USUAL_NAMES
_SEX_NAMES = ("sex", "gender")


class SampleTable:
    """The values of one or more files, joined by ID, in the order of `people`.

    `found` says who has a row in any, and `unmatched` lists the IDs of the rows that are nobody's.
    """

    def __init__(self, files: Sequence[SampleFile]) -> None:
        self._files = files
        self.found = np.any([file.found for file in files], axis=0)
        self.unmatched, seen = list[str](), set[str]()
        for file in files:
            self.unmatched += [name for name in file.unmatched if name not in seen]
            seen.update(file.unmatched)

    @property
    def n_unmatched(self) -> int:
        return len(self.unmatched)

    def column(self, name: str) -> tuple[int, int]:
        """The first file that has the column, and its place there."""
        return _require([file.header for file in self._files], name)[0]

    def trait(self, name: str, spec: TraitSettings) -> Trait:
        """The trait with the config's `type` and `case`. Its transform is left to the model."""
        if is_survival(spec):
            time, event = map(self._column, trait_columns({name: spec}))
            times = time.spread(read_times(time.table, time.place), np.nan)
            events = event.spread(read_events(event.table, event.place, spec.case), np.nan)
            return Trait("survival", np.where(np.isnan(times), np.nan, events), times)
        column = self._column(name)
        trait = read_trait(column.table, column.place, spec, all_cells=column.all_cells, fam=column.fam)
        return Trait(trait.kind, column.spread(trait.values, np.nan))

    def covariates(self, names: Sequence[str], categorical: Sequence[str] = ()) -> pd.DataFrame:
        """A column for each name: floats, or a Categorical. Missing values are NaN."""
        declared = set(map(self.column, categorical))
        frame: dict[str, Any] = {}
        for name in names:
            column = self._column(name)
            discrete = self.column(name) in declared or column.discrete
            values = read_covariate(column.table, column.place, categorical=discrete)
            if isinstance(values, pd.Categorical):
                frame[name] = pd.Categorical.from_codes(column.spread(values.codes, -1), values.categories)
            else:
                frame[name] = column.spread(values, np.nan)
        return pd.DataFrame(frame, index=pd.RangeIndex(len(self.found)))

    def sex(self, name: str | None = None) -> Ints:
        """1 for male, 2 for female, 0 for unknown. By default from `sex` or `gender`, if there is one."""
        headers = [file.header for file in self._files]
        places = _holders(headers, *_SEX_NAMES) if name is None else _require(headers, name)
        if not places:
            return np.zeros(len(self.found), dtype=np.int8)
        column = stack([self._files[file].column(place) for file, place in places])
        return column.spread(read_sex(column.table, column.place, asked=name is not None), 0)

    def _column(self, name: str) -> Column:
        places = _require([file.header for file in self._files], name)
        return stack([self._files[file].column(place) for file, place in places])


def read_samples(
    paths: str | Path | Sequence[str | Path],
    people: pd.DataFrame,
    *,
    id_column: str | None = None,
    columns: Iterable[str] = (),
) -> SampleTable:
    """Read tables, .fam, .psam or .sample files. `columns` are those that will be asked for.

    `id_column` holds for the files that have it.
    """
    columns, ids = list(columns), [id_column] if id_column else []
    paths = [paths] if isinstance(paths, str | Path) else paths
    headers = [_header(Path(path), people, columns, ids) for path in paths]
    wanted = [pair for name in (*columns, *ids) for pair in _require(headers, name)]
    files = []
    for number, header in enumerate(headers):
        sex = [place for place, name in enumerate(header.names) if fold(name) in _SEX_NAMES]
        own_ids = id_column if header.find(*ids) is not None else None
        files.append(SampleFile(header, people, own_ids, [*(place for file, place in wanted if file == number), *sex]))
    return SampleTable(files)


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
    file = SampleFile(header, people, None, columns)
    values = [column.spread(column.table.numbers(column.place), np.nan) for column in map(file.column, columns)]
    return np.array(values).reshape(n, len(people)).T


def _header(path: Path, people: pd.DataFrame, columns: Sequence[str], ids: Sequence[str]) -> Header:
    header = find_header(path, [*_ID_NAMES, *columns, *ids])
    if _is_plinks(path) and header.find(*_ID_NAMES) is None:
        extra = (f"PHENO{number}" for number in range(2, len(next(read_rows(path, " ")).cells) - 4))
        header = name_columns(path, (*FAM_COLUMNS, *extra))
    known = set(people["IID"].tolist()) - {*_ID_NAMES, *columns}
    if header.find(*_ID_NAMES, *columns) is None and known.intersection(header.names[:2]):
        raise InputError(
            f"{path.name} has no header: line {header.line} already holds a person. "
            "Add a first line that names the columns, with IID for the IDs."
        )
    return header


def _is_plinks(path: Path) -> bool:
    return bool({".fam", ".psam"} & set(map(str.lower, path.suffixes)))


def _holders(headers: Sequence[Header], *names: str) -> list[tuple[int, int]]:
    """Each file with such a column, and its place. A .fam or .psam has its columns unasked, so it gives way."""
    found = [(file, place) for file, header in enumerate(headers) if (place := header.find(*names)) is not None]
    return [(file, place) for file, place in found if not _is_plinks(headers[file].path)] or found


def _require(headers: Sequence[Header], name: str) -> list[tuple[int, int]]:
    if len(headers) == 1:
        return [(0, headers[0].index(name))]
    if not (found := _holders(headers, name)):
        near = suggest(name, [other for header in headers for other in header.names])
        described = " ".join(f"{header.path.name}: {header.describe()}" for header in headers)
        raise InputError(f'No table of `samples` has a column "{name}".{near} {described}')
    return found


def _headerless_components(path: Path, people: pd.DataFrame) -> Header:
    """PLINK 1.9 and GCTA write FID and IID first; others only one name."""
    cells = next(read_rows(path)).cells
    two_names = len(cells) > 1 and (cells[1].isdecimal() or np.isnan(to_number(cells[1])))
    two_names = two_names or bool(people["IID"].isin(cells[1:2]).any())
    ids = ("FID", "IID") if two_names else ("IID",)
    return name_columns(path, (*ids, *(f"PC{number + 1}" for number in range(len(cells) - len(ids)))))
