"""A copy of a workbook without the empty cells that formatting leaves, which openpyxl takes minutes to parse."""

import re
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from diggof.errors import InputError

MAX_BYTES = 10**9
MAX_CELLS = 20_000_000

_CHUNK = 1 << 22
_LONGEST_ROW = 1 << 26
_ROOT = re.compile(rb"<(\w+:|)worksheet\b")


def too_large(path: Path, what: str) -> InputError:
    return InputError(
        f"{path.name} is too large for a workbook: {what}. Delete the rows and columns that are not needed, "
        "or save the sheet as text, which has no such limit."
    )


def write_trimmed(path: Path, copy: IO[bytes]) -> None:
    """Write the workbook to `copy`. Stops if it is past the limits."""
    with zipfile.ZipFile(path) as book, zipfile.ZipFile(copy, "w") as trimmed:
        parts = {part.filename: part for part in book.infolist()}
        if "[Content_Types].xml" not in parts:
            raise zipfile.BadZipFile
        if sum(part.file_size for part in parts.values()) > MAX_BYTES:
            raise too_large(path, f"it unpacks to over {MAX_BYTES // 10**9} GB")
        for name, part in parts.items():
            with book.open(part) as source, trimmed.open(name, "w") as target:
                root = _ROOT.search(source.read(4096))
                source.seek(0)
                if root:
                    target.writelines(_trimmed(path, source, root[1]))
                else:
                    shutil.copyfileobj(source, target)


def _trimmed(path: Path, sheet: IO[bytes], prefix: bytes) -> Iterator[bytes]:
    """Only whole rows and the ends of rows go, as a cell need not state its column."""
    row, cell = prefix + b"row", prefix + b"c"
    empty_cell = rb"<%b\b[^>]*+(?:(?<=/)>|></%b>)\s*+" % (cell, cell)
    empty_row = re.compile(rb"<%b\b[^>]*+(?:(?<=/)>|>\s*+(?:%b)*+</%b>)" % (row, empty_cell, row))
    empty_run = re.compile(rb"%b(?:%b)*+(</%b>)?" % (empty_cell, empty_cell, row))
    pending, cells = b"", 0
    while pending := pending + (more := sheet.read(_CHUNK)):
        cut = max(pending.rfind(b"<" + row), 0) if more else len(pending)
        text, pending = empty_run.sub(lambda run: run[1] or run[0], empty_row.sub(b"", pending[:cut])), pending[cut:]
        cells += text.count(b"</%b>" % cell)
        if cells > MAX_CELLS:
            raise too_large(path, f"a sheet has over {MAX_CELLS:,} cells")
        if len(pending) > _LONGEST_ROW:
            raise too_large(path, f"one row takes over {_LONGEST_ROW >> 20} MB")
        yield text
