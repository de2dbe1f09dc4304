"""An Excel workbook as tab-separated text, in which line numbers are row numbers."""

import datetime
import logging
import re
import tempfile
import warnings
import zipfile
import zlib
from functools import lru_cache
from pathlib import Path
from typing import Any

import openpyxl

from diggof.errors import InputError
from diggof.io.tables.xlsx_trim import MAX_CELLS, too_large, write_trimmed

log = logging.getLogger(__name__)

_MAX_ROWS = 1 << 20  # as in Excel
_BREAKS = re.compile(r"[\t\r\n]")


def sheet_text(path: Path) -> list[str]:
    """The first visible sheet that holds anything, as one block of text, or none if there is no such sheet."""
    status = path.stat()
    try:
        text = _read(path, status.st_mtime_ns, status.st_size)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, OSError, RuntimeError, SyntaxError, ValueError):
        raise InputError(
            f"{path.name} is a zip archive or a damaged workbook. Unpack it, or save it again as .xlsx or text."
        ) from None
    return [text] if text else []


@lru_cache(maxsize=1)
def _read(path: Path, *version: int) -> str:
    """Cached, as a table is opened once for its header and once for its rows."""
    with tempfile.SpooledTemporaryFile(1 << 26) as file, warnings.catch_warnings():
        write_trimmed(path, file)
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
        book = openpyxl.load_workbook(file, read_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in sheets:
            rows = _rows(path, sheet)
            if any(any(row) for row in rows):
                break
        else:
            return ""
        if any(cell.startswith("=") for row in rows for cell in row):
            # A formula with no saved result stays as it is: an empty cell would pass for a missing value.
            results = _rows(path, openpyxl.load_workbook(file, read_only=True, data_only=True)[sheet.title], True)
            rows = [
                [formula if result == "\0" else result for formula, result in zip(*pair, strict=True)]
                for pair in zip(rows, results, strict=True)
            ]
        if sheet is not sheets[-1] and any(any(map(any, other.values)) for other in sheets if other is not sheet):
            log.warning(f'{path.name} has several sheets. Only the first, "{sheet.title}", was read.')
    for row in rows:
        while row and not row[-1]:
            row.pop()
    width = max(map(len, rows))
    if width * sum(map(bool, rows)) > MAX_CELLS:
        raise _too_wide(path)
    if width > 1:
        rows = [['"' + c.replace('"', '""') + '"' if c.startswith('"') else c for c in row] for row in rows]
    return "".join("\t".join(row) + "\t" * (width - len(row) if row else 0) + "\n" for row in rows)


def _rows(path: Path, sheet: Any, mark_unsaved: bool = False) -> list[list[str]]:
    sheet.reset_dimensions()  # some writers state a wrong size, which would cut the table short
    rows, size = list[list[str]](), 0
    for row in sheet.iter_rows():
        size += len(row)
        if size > MAX_CELLS:
            raise _too_wide(path)
        if len(rows) == _MAX_ROWS:
            raise too_large(path, f"a sheet has over {_MAX_ROWS:,} rows")
        rows.append(["\0" if mark_unsaved and c.value is None and c.data_type == "n" else _text(c) for c in row])
    return rows


def _too_wide(path: Path) -> InputError:
    return too_large(path, f"its rows, as far as the last column that holds anything, have over {MAX_CELLS:,} cells")


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and abs(value) < 1e16 and value == int(value):
        shown = cell.number_format or ""
        return str(int(value)).zfill(len(shown) if set(shown) == {"0"} else 0)
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if cell.data_type == "f" and not isinstance(value, str):
        return "=" + str(getattr(value, "text", "")).lstrip("=")
    return _BREAKS.sub(" ", str(value))
