"""From cells to values: missing words, numbers as people write them, and near names."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from diggof.arrays import Floats

MISSING = frozenset({"", ".", "NA", "N/A", "NAN", "#N/A", "#NA", "<NA>", "NULL"})

_DECIMAL_COMMA = re.compile(r"[-+−]?\d*,\d+([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


def has_decimal_comma(cell: str) -> bool:
    return _DECIMAL_COMMA.fullmatch(cell) is not None


def could_be_thousands(cell: str) -> bool:
    """Whether a number reads two ways, as 1,234 and 1.234 do."""
    return _THOUSANDS.fullmatch(cell) is not None


def to_number(cell: str) -> float:
    """The finite number that a cell holds, with a decimal point or comma; otherwise NaN."""
    try:
        value = float(cell.replace("−", "-").replace(",", ".").replace("_", " "))
    except ValueError:
        return np.nan
    return value if abs(value) < np.inf else np.nan


def to_numbers(cells: Sequence[str]) -> Floats:
    """`to_number` of each cell."""
    try:
        values = np.array([cell if cell and cell != "NA" else "nan" for cell in cells], dtype=float)
        if "_" not in "".join(cells):
            return np.where(np.isfinite(values), values, np.nan)
    except ValueError:
        pass
    known = {cell: to_number(cell) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=float)


def to_position(cell: str) -> int | None:
    """The base position that a cell holds, also as R and spreadsheets write it (1e+05, 12.0); otherwise None.

    A spreadsheet's 1.23E+08 has lost its last digits, and 12.000 may mean twelve thousand.
    """
    if cell.isdecimal():
        return int(cell) if len(cell) <= 10 and int(cell) < 2**32 else None
    if re.fullmatch(r"\d{1,10}\.00?|\d(\.\d+)?e\+?0?\d|\d(\.\d{6,})?E\+?0?\d", cell):
        value = float(cell)
        return int(value) if value.is_integer() and value < 2**32 else None
    return None


def fold(name: str) -> str:
    """The form in which names are compared: without letter case, letter width or a leading `#`."""
    return unicodedata.normalize("NFKC", name).casefold().lstrip("#").strip()


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, with a space before it; empty if none is near."""
    folded = {fold(other): other for other in known}
    nearest = difflib.get_close_matches(fold(name), folded, n=1)
    return f' Did you mean "{folded[nearest[0]]}"?' if nearest else ""


def show(values: Iterable[str], limit: int = 5) -> str:
    """The first few values in quotes, for a message."""
    values = list(values)
    shown = ", ".join(f'"{value[:60]}…"' if len(value) > 60 else f'"{value}"' for value in values[:limit])
    return f"{shown} and {len(values) - limit:,} more" if len(values) > limit else shown
