"""From lines to cells: separators, quotes, and files that have no header."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from diggof.errors import InputError
from diggof.io.tables.decoding import open_text, read_blocks
from diggof.io.tables.values import show

log = logging.getLogger(__name__)

SPACES = " "
FIRST_LINES = 200

_FIRST_CHARACTERS = 4_000_000
_FEWEST_LINES = 4
_BLANK = re.compile(r"""(?:[\s,;]|"")*+|```\w*\s*|"?sep=.?"?\s*""")


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_blank(line: str) -> bool:
    """Whether a line holds only separators, or is a code fence or Excel's `sep=;` hint."""
    return _BLANK.fullmatch(line) is not None


def first_lines(path: Path) -> list[tuple[int, str]]:
    """Number and text of the first lines that are neither blank nor `##` metadata. Stops if there are none."""
    found: list[tuple[int, str]] = []
    size = 0
    with closing(read_blocks(path, quiet=True)) as blocks:
        for number, line in enumerate((line for block in blocks for line in block[:-1].split("\n")), 1):
            if not is_blank(line) and not line.startswith("##"):
                found.append((number, line))
                size += len(line)
            if len(found) == FIRST_LINES or (size > _FIRST_CHARACTERS and len(found) >= _FEWEST_LINES):
                break
    if not found:
        raise InputError(f"{path.name} is empty. Check the step that wrote it.")
    return found


def split_line(line: str, separator: str, rest: Iterable[str] = ()) -> list[str]:
    """A line's cells, unquoted and trimmed. `SPACES` splits at every run of white space.

    A quoted cell may go on into the lines of `rest`. Raises csv.Error if a quote is not closed.
    """
    if '"' not in line:
        return line.split() if separator == SPACES else [cell.strip() for cell in line.split(separator)]
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    lines = (text + "\n" for text in chain([line], rest))
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))
    cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    return [cell.strip() for cell in cells]


def split_loosely(line: str, separator: str) -> list[str]:
    """As `split_line`, for a first look at a line: stray quotes are text."""
    try:
        return split_line(line, separator)
    except csv.Error:
        return [cell.strip() for cell in line.split(None if separator == SPACES else separator)]


def split_rows(path: Path, lines: Iterable[str], separator: str, first_line: int = 1) -> Iterator[Row]:
    """The rows of `lines`, without the blank ones."""
    numbered = enumerate(lines, first_line)
    for number, line in numbered:
        if is_blank(line):
            continue
        if line.startswith("#"):
            yield Row(number, split_loosely(line, separator))
            continue
        try:
            cells = split_line(line, separator, (text for _, text in numbered))
        except csv.Error:
            raise InputError(
                f'{path.name} line {number}: a cell opens with a quote (") but does not end with one. '
                "Close the quote or remove it."
            ) from None
        yield Row(number, cells)


def detect_separator(lines: Sequence[str]) -> str:
    """The separator of rows that have no header to show it."""
    lines = [line for line in lines if not line.startswith("#")]
    if sum("\t" in line.strip(" ") for line in lines) * 2 >= len(lines):
        return "\t"
    # What ends the first cell decides, since later cells may be lists: "GENE 1 500 rs1,rs2".
    ends = Counter(
        match[1] or SPACES
        for line in lines
        if (match := re.match(r'\s*(?:"[^"]*"|[^\s,;]*)(?:\s*([,;])|\s+\S|$)', line))
    )
    return ends.most_common(1)[0][0] if ends else SPACES


def read_rows(path: Path, separator: str | None = None, *, mixed: bool = False) -> Iterator[Row]:
    """The rows of a file with no header, without `#` comments, blank lines and empty cells at their ends.

    `mixed` allows lines with spaces among lines with tabs, as in a file joined from several.
    """
    separator = separator or detect_separator([line for _, line in first_lines(path)])
    with open_text(path) as lines:
        for row in split_rows(path, lines, separator):
            cells = row.cells
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith("#"):
                spaced = mixed and separator == "\t" and len(cells) == 1
                yield Row(row.line, cells[0].split()) if spaced else row


def without_titles(path: Path, rows: list[Row], is_data: Callable[[list[str]], bool]) -> list[Row]:
    """`rows` from the first that holds data. Those above it are titles or a header, and are reported."""
    first = next((place for place, row in enumerate(rows) if is_data(row.cells)), 0)
    if first:
        log.warning(
            f"{path.name} is read from line {rows[first].line}. What is above it was taken for a title: "
            f"{show((' '.join(row.cells) for row in rows[:first]), 2)}."
        )
    return rows[first:]
