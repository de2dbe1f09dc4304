"""Tables and arrays passed between steps: .npz files that keep every value exactly and hold no pickle."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.npyio import NpzFile
from numpy.typing import NDArray

Source = str | Path | NpzFile

_END = "\0"  # ends each text cell; no reader lets it into one


def save(path: str | Path, **items: pd.DataFrame | NDArray[Any]) -> None:
    """Store data frames (numbers, booleans, text without gaps, categories) and plain arrays by name."""
    arrays: dict[str, Any] = {}
    for name, item in items.items():
        if not isinstance(item, pd.DataFrame):
            arrays[name] = item
            continue
        for column, values in item.items():
            if isinstance(values.dtype, pd.CategoricalDtype):
                arrays[f"{name}/codes/{column}"] = values.cat.codes.to_numpy()
                arrays[f"{name}/levels/{column}"] = _pack(values.cat.categories.tolist())
            elif values.dtype.kind in "biuf":
                arrays[f"{name}/numbers/{column}"] = values.to_numpy()
            else:
                arrays[f"{name}/text/{column}"] = _pack(values.tolist())
    with Path(path).open("wb") as file:
        np.savez(file, **arrays)


def opened(source: Source) -> AbstractContextManager[NpzFile]:
    """The file, for many loads that then read its list of contents only once."""
    return nullcontext(source) if isinstance(source, NpzFile) else np.load(source)


def load_frame(path: Source, name: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """The data frame saved as `name`, or only those of its `columns` that are asked for."""
    data: dict[str, Any] = {}
    with opened(path) as file:
        for key in file.files:
            if not key.startswith(f"{name}/"):
                continue
            _, kind, column = key.split("/", 2)
            if columns is not None and column not in columns:
                continue
            if kind == "codes":
                data[column] = pd.Categorical.from_codes(file[key], _unpack(file[f"{name}/levels/{column}"]))
            elif kind == "numbers":
                data[column] = file[key]
            elif kind == "text":
                data[column] = pd.array(_unpack(file[key]), dtype="str")
    return pd.DataFrame(data)


def load_array(path: Source, name: str) -> NDArray[Any]:
    """The array saved as `name`."""
    with opened(path) as file:
        return file[name]


def names(path: Source) -> set[str]:
    """The names of all that is saved in the file."""
    with opened(path) as file:
        return {key.partition("/")[0] for key in file.files}


def join(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One table of several jobs' own. Empty ones are passed over, as their columns may have other types."""
    every = list(tables)
    return pd.concat([table for table in every if len(table)] or every, ignore_index=True)


def _pack(cells: list[str]) -> NDArray[np.uint8]:
    return np.frombuffer(_END.join([*cells, ""]).encode(), dtype=np.uint8)


def _unpack(packed: NDArray[np.uint8]) -> list[str]:
    return packed.tobytes().decode().split(_END)[:-1]
