"""The result tables: tab-separated, six significant digits, NA for missing, and safe in a spreadsheet."""

import gzip
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_ROWS_AT_ONCE = 100_000
# A spreadsheet runs a cell that starts so, unless an apostrophe comes first. A lone "-" is an allele.
_FORMULA = re.compile(r"'*\s*(?:[=@]|[+-].)", re.DOTALL)
_NEED_QUOTES = '"\t\r\n'
_ODD_START = re.compile(r"\0['\s=@+-]")


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write `table`, through gzip if the name ends in .gz. Equal tables give equal bytes."""
    with Path(path).open("wb") as file:
        if str(path).endswith(".gz"):
            with gzip.GzipFile(filename="", fileobj=file, mode="wb", compresslevel=2, mtime=0) as packed:
                packed.writelines(encode_table(table))
        else:
            file.writelines(encode_table(table))


def encode_table(table: pd.DataFrame) -> Iterator[bytes]:
    """The header and the rows of `table`, in pieces of bounded size."""
    yield ("\t".join(_text_cell(str(name)) for name in table.columns) + "\n").encode()
    for start in range(0, len(table), _ROWS_AT_ONCE):
        columns = [_cells(values) for _, values in table.iloc[start : start + _ROWS_AT_ONCE].items()]
        yield ("\n".join(map("\t".join, zip(*columns, strict=True))) + "\n").encode()


def read_table(path: str | Path, text: Sequence[str] = (), **options: Any) -> pd.DataFrame:
    """Read what `write_table` wrote. The `text` columns come back as given, even a gene named NA or 007."""
    return _unguarded(_read_csv(path, text, options), text)


def read_pieces(path: str | Path, text: Sequence[str] = (), **options: Any) -> Iterator[pd.DataFrame]:
    """The same table, in pieces of bounded size."""
    with _read_csv(path, text, {**options, "chunksize": 5 * _ROWS_AT_ONCE}) as pieces:
        for piece in pieces:
            yield _unguarded(piece, text)


def _read_csv(path: str | Path, text: Sequence[str], options: dict[str, Any]) -> Any:
    header = pd.read_csv(path, sep="\t", nrows=0).columns
    gaps = {name: ["NA"] for name in header if name not in text}
    types = dict.fromkeys(text, "str")
    return pd.read_csv(path, sep="\t", dtype=types, keep_default_na=False, na_values=gaps, **options)


def _unguarded(table: pd.DataFrame, text: Sequence[str]) -> pd.DataFrame:
    for name in table.columns.intersection(text):
        if "'" not in "".join(np.asarray(table[name].array)):  # the usual case, and quick to see
            continue
        guarded = table[name].str.startswith("'")
        table.loc[guarded, name] = [c[1:] if _FORMULA.match(c) else c for c in table.loc[guarded, name]]
    return table


def _cells(values: pd.Series) -> list[str]:
    if values.dtype.kind == "f":
        # Counts and frequencies repeat, so each is worded once. By their bits, as 0 and -0 are written apart.
        codes, distinct = pd.factorize(values.to_numpy(float, na_value=np.nan).view(np.int64))
        words = ["NA" if value != value else f"{value:.6g}" for value in distinct.view(float).tolist()]
        return np.array(words, object)[codes].tolist()
    cells = list(map(str, values.to_numpy(object, na_value="NA").tolist()))
    return cells if values.dtype.kind in "biu" or _all_plain(cells) else [_text_cell(cell) for cell in cells]


def _all_plain(cells: list[str]) -> bool:
    text = "\0" + "\0".join(set(cells))
    return not (_needs_quotes(text) or _ODD_START.search(text))


def _needs_quotes(text: str) -> bool:
    return any(letter in text for letter in _NEED_QUOTES)


def _text_cell(cell: str) -> str:
    if _FORMULA.match(cell):
        cell = "'" + cell
    return '"' + cell.replace('"', '""') + '"' if _needs_quotes(cell) else cell
