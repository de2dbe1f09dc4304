"""The reader of every table with a header. Cells stay text, and every row knows its line."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.io.tables.decoding import open_text, read_blocks
from diggof.io.tables.separators import SPACES, Row, detect_separator, first_lines, split_loosely, split_rows
from diggof.io.tables.values import (
    MISSING,
    could_be_thousands,
    fold,
    has_decimal_comma,
    show,
    suggest,
    to_numbers,
    to_position,
)

__all__ = ["Header", "Table", "find_header", "name_columns", "open_text", "read_columns", "stream_columns"]

MAX_COLUMNS = 1_000_000

_SEPARATOR_NAMES = {"\t": "tabs", ",": "commas", ";": "semicolons", "|": "bars", SPACES: "spaces"}
_ROWS_AT_ONCE = 20_000
_COLUMN_NUMBER = re.compile(r"^(?:# ?)?\[\d+\]")


@dataclass(frozen=True)
class Header:
    """A table's column names, which are on `line`. R's row names are a first column named "".

    With `open_ended`, rows may go on past the last name.
    """

    path: Path
    line: int
    separator: str
    names: tuple[str, ...]
    open_ended: bool = False

    def find(self, *names: str) -> int | None:
        """The column with the first of `names` that any has, in any letter case. Stops if two have it."""
        for name in names:
            alike = self._by_folded_name.get(fold(name), [])
            found = [column for column in alike if self.names[column] == name] or alike
            if len(found) > 1:
                raise InputError(
                    f"{self.path.name} line {self.line}: columns {found[0] + 1} and {found[1] + 1} are both "
                    f'named "{name}". Rename or remove one.'
                )
            if found:
                return found[0]
        return None

    @cached_property
    def _by_folded_name(self) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for column, name in enumerate(self.names):
            columns.setdefault(fold(name), []).append(column)
        return columns

    def index(self, name: str) -> int:
        """As `find`, but stops if there is no such column."""
        column = self.find(name)
        if column is None:
            raise InputError(f'{self.path.name} has no column "{name}".{suggest(name, self.names)} {self.describe()}')
        return column

    def describe(self) -> str:
        names = show(filter(None, self.names), 20)
        return f"Its header, line {self.line}, has {names}." if self.line else f"Its columns are {names}."


@dataclass(frozen=True)
class Table:
    """Some columns of a table, by their place in the header, and the line of each row."""

    header: Header
    lines: Ints
    columns: dict[int, list[str]]

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Ints) -> "Table":
        picks = rows.tolist()
        columns = {column: [cells[row] for row in picks] for column, cells in self.columns.items()}
        return Table(self.header, self.lines[rows], columns)

    def with_columns(self, columns: dict[int, list[str]]) -> "Table":
        return Table(self.header, self.lines, self.columns | columns)

    def fault(self, column: int, row: int, fix: str) -> InputError:
        """The error for one cell."""
        return InputError(
            f'{self.header.path.name} line {self.lines[row]}: column "{self.header.names[column]}" holds '
            f"{show([self.columns[column][row]])}. {fix}"
        )

    def numbers(self, column: int, fix: str = "Use a number, or NA if it is missing.") -> Floats:
        """A column's numbers, NaN where missing. Stops at a word, or a number that reads two ways."""
        cells = self.columns[column]
        values = to_numbers(cells)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if cells[row].upper() not in MISSING:
                raise self.fault(column, row, fix)
        self._check_decimal_marks(column)
        return values

    def positions(self, column: int) -> Ints:
        """A column's base positions, 0 where missing."""
        cells = self.columns[column]
        if "".join(cells).isdecimal() and all(cells) and max(map(len, cells)) < 10:
            return np.array(cells, dtype=np.int64)
        values = [0 if cell.upper() in MISSING else to_position(cell) for cell in cells]
        if None in values:
            raise self.fault(column, values.index(None), "Write the position in full, with digits only.")
        return np.array(values, dtype=np.int64)

    def _check_decimal_marks(self, column: int) -> None:
        cells, separator = self.columns[column], self.header.separator
        if "," in "".join(cells):
            commas = [row for row, cell in enumerate(cells) if "," in cell]
            unsure = separator != ";" and all(could_be_thousands(cells[row]) for row in commas)
            unsure = unsure and not self._shows_decimal_commas()
            if unsure or separator == "," or any("." in cell and cell != "." for cell in cells):
                fix = "Its comma may mark decimals or thousands. Use decimal points, and no thousands marks."
                raise self.fault(column, commas[0], fix)
        elif separator != "," and all(could_be_thousands(cell) for cell in cells if "." in cell[1:]):
            points = [row for row, cell in enumerate(cells) if "." in cell[1:]]
            if points and self._shows_decimal_commas():
                fix = "Other columns have decimal commas, so its point may mark thousands. Use one style."
                raise self.fault(column, points[0], fix)

    def _shows_decimal_commas(self) -> bool:
        cells = chain.from_iterable(self.columns.values())
        return any("," in cell and has_decimal_comma(cell) and not could_be_thousands(cell) for cell in cells)


def find_header(path: str | Path, wanted: Iterable[str]) -> Header:
    """The first line that holds the most of the `wanted` names, which may include alternatives.

    Lines above it are titles. If no line holds any, it is the first that is as wide as the next.
    """
    path = Path(path)
    names = {fold(name) for name in wanted}
    lines = first_lines(path)
    _require_width(path, lines)
    best: tuple[tuple[int, bool, bool], Header] | None = None
    for place, (number, line) in enumerate(lines):
        if best and not any(name in line.casefold() for name in names) and best[0][0]:
            continue
        for separator in ["\t"] if "\t" in line else [mark for mark in ";,|" if mark in line] + [SPACES]:
            cells = _unnumbered(split_loosely(line.lstrip("# ") if line.startswith("#") else line, separator))
            below = [split_loosely(text, separator) for _, text in lines[place + 1 : place + 2]]
            fits = all(len(cells) > 1 and len(row) - len(cells) in (0, 1) for row in below)
            score = (len(names.intersection(map(fold, cells))), fits, separator != SPACES)
            # With no name to go by, a later line does not win by its separator alone.
            if best is None or score[:2] > best[0][:2] or (score[0] and score > best[0]):
                best = score, Header(path, number, separator, tuple(cells))
    assert best is not None
    header = best[1]
    below = [split_loosely(line, header.separator) for number, line in lines if number > header.line]
    if header.names[-1:] == ("Otherinfo",):  # ANNOVAR's one name for all the columns that it passes on
        return replace(header, open_ended=True)
    return replace(header, names=("", *header.names)) if _has_row_names(header, below) else header


def name_columns(path: str | Path, names: Sequence[str]) -> Header:
    """A header for a file that has none, such as a .fam."""
    path = Path(path)
    separator = detect_separator([line for _, line in first_lines(path)])
    return Header(path, 0, SPACES if separator == "\t" else separator, tuple(names))


def first_cells(header: Header, column: int) -> list[str]:
    """A column's cells in the first rows, for a look at what it holds."""
    rows = (split_loosely(line, header.separator) for number, line in first_lines(header.path) if number > header.line)
    return [row[column] for row in rows if len(row) > column]


def read_columns(header: Header, columns: Iterable[int]) -> Table:
    """These columns of every row below the header. Stops if there is no row, or one is uneven."""
    cells: dict[int, list[str]] = {column: [] for column in columns}
    lines = []
    for part in stream_columns(header, list(cells)):
        lines.append(part.lines)
        for column, more in part.columns.items():
            cells[column] += more
    return Table(header, np.concatenate(lines), cells)


def stream_columns(header: Header, columns: Sequence[int]) -> Iterator[Table]:
    """As `read_columns`, some thousands of rows at a time."""
    empty = True
    for part in _parts(header, columns):
        if len(part):
            empty = False
            yield part
    if empty:
        raise InputError(f"{header.path.name} has no rows below its header. Check the step that wrote it.")


def _unnumbered(names: list[str]) -> list[str]:
    """bcftools writes a header as [1]CHROM, [2]POS and so on."""
    numbered = sum(bool(_COLUMN_NUMBER.match(name)) for name in names)
    return [_COLUMN_NUMBER.sub("", name) for name in names] if 2 * numbered > len(names) else names


def _require_width(path: Path, lines: list[tuple[int, str]]) -> None:
    for number, line in lines:
        if len(line) > MAX_COLUMNS and max(map(line.count, "\t" if "\t" in line else ";,| ")) >= MAX_COLUMNS:
            raise InputError(
                f"{path.name} line {number} has more than the limit of {MAX_COLUMNS:,} columns. "
                "Keep the columns that are needed, and check that the file has not lost its line ends."
            )


def _has_row_names(header: Header, rows: list[list[str]]) -> bool:
    """R's write.table starts each row with a unique name, for which the header has no cell."""
    return (
        all(len(row) == len(header.names) + 1 for row in rows)
        and any(row[-1] for row in rows)
        and len({row[0] for row in rows}) == len(rows)
    )


def _parts(header: Header, columns: Sequence[int]) -> Iterator[Table]:
    line = 1
    with closing(read_blocks(header.path)) as blocks:
        for block in blocks:
            if line <= header.line:
                *above, block = block.split("\n", header.line - line + 1)
                line += len(above)
            if '"' in block:
                # A quoted cell may hold a line end, so blocks no longer end where rows do.
                rest = (text for later in chain([block], blocks) for text in later[:-1].split("\n"))
                yield from _row_by_row(header, columns, rest, line)
                return
            count = block.count("\n")
            cells = _even_columns(header, columns, block, count)
            if cells is None:
                yield from _row_by_row(header, columns, block[:-1].split("\n"), line)
            else:
                yield Table(header, np.arange(line, line + count), cells)
            line += count


def _even_columns(header: Header, columns: Sequence[int], block: str, rows: int) -> dict[int, list[str]] | None:
    """Split a whole block at once, which is several times faster. None unless all rows are plain and even."""
    separator, stride = header.separator, len(header.names) + 1
    marked = block.replace("\n", f"{separator}\0{separator}")
    cells = marked.split() if separator == SPACES else marked.split(separator)[:-1]
    if len(cells) != rows * stride or cells[stride - 1 :: stride].count("\0") != rows:
        return None
    if not all(map(str.strip, cells[::stride])) or "```" in block:
        return None
    if separator != SPACES and (" " in block or not block.isascii() or (separator != "\t" and "\t" in block)):
        return {column: list(map(str.strip, cells[column::stride])) for column in columns}
    return {column: cells[column::stride] for column in columns}


def _row_by_row(header: Header, columns: Sequence[int], lines: Iterable[str], first: int) -> Iterator[Table]:
    width = len(header.names)
    named = max((place + 1 for place, name in enumerate(header.names) if name), default=width)
    rows: list[Row] = []
    for row in split_rows(header.path, lines, header.separator, first):
        if len(row.cells) >= named and (header.open_ended or not any(row.cells[width:])):
            rows.append(Row(row.line, [row.cells[column] for column in columns]))
        elif not row.cells[0].startswith("#"):
            raise _uneven(header, row, named)
        if len(rows) == _ROWS_AT_ONCE:
            yield _as_table(header, columns, rows)
            rows = []
    yield _as_table(header, columns, rows)


def _as_table(header: Header, columns: Sequence[int], rows: list[Row]) -> Table:
    cells = {column: [row.cells[place] for row in rows] for place, column in enumerate(columns)}
    return Table(header, np.array([row.line for row in rows], dtype=np.int64), cells)


def _uneven(header: Header, row: Row, width: int) -> InputError:
    separator = _SEPARATOR_NAMES[header.separator]
    source = f"the header on line {header.line} has" if header.line else "this format has"
    fix = (
        f"Put quotes around cells that hold {separator}."
        if len(row.cells) > width
        else "Write NA in empty cells, remove lines that are not data, and check that the file is complete."
    )
    return InputError(
        f"{header.path.name} line {row.line}: split at {separator}, the row that starts with "
        f"{show(row.cells[:1])} has {len(row.cells)} cells, but {source} {width}. {fix}"
    )
