"""The numbers in a column of annotations, where a cell may hold one for each transcript."""

import re

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.io.tables.reader import Table

_SCORED_WORD = re.compile(r"[A-Za-z_ ]+\(([-+.\deE]+)\)")  # VEP's deleterious(0.01)
_THOUSANDS = re.compile(r"[-+]?\d{1,3}(,\d{3})+(\.\d+)?")
_ODD = re.compile(r"[&;,(]")


def listed_numbers(
    table: Table, column: int, fix: str = "Use a number, or NA if it is missing."
) -> tuple[Ints, Floats]:
    """Every number, and its row. VEP writes a missing one as a dash; it comes as NaN."""
    cells, rows = table.columns[column], np.arange(len(table))
    if _ODD.search("".join(cells)):
        lists = [_items(cell) for cell in cells]
        rows, cells = np.repeat(rows, list(map(len, lists))), [item for items in lists for item in items]
        table = table.take(rows)
    return rows, table.with_columns({column: ["" if cell == "-" else cell for cell in cells]}).numbers(column, fix)


def highest(rows: Ints, values: Floats, size: int) -> Floats:
    """For each of `size` rows, the highest of its values. NaN if it has none."""
    result = np.full(size, np.nan)
    np.fmax.at(result, rows, values)
    return result


def _items(cell: str) -> list[str]:
    """Beside a decimal point, a comma can only part numbers or mark thousands."""
    if match := _SCORED_WORD.fullmatch(cell):
        return [match[1]]
    parted = "." in cell and not _THOUSANDS.fullmatch(cell) and not re.fullmatch(r"\d{1,3}\.\d{3},\d+", cell)
    return re.split("[&;,]" if parted else "[&;]", cell)
