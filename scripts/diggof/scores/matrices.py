"""A batch's LD matrices, written and read one gene at a time."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from diggof.arrays import Floats, Ints


def write_matrices(path: str | Path, genes: Iterable[tuple[Ints, Floats]]) -> None:
    """Per gene: the number of markers and the markers as int64, then the matrix as float32."""
    with Path(path).open("wb") as file:
        for markers, corr in genes:
            file.write(np.append(len(markers), markers).astype("<i8").data)
            file.write(np.ascontiguousarray(corr, dtype="<f4").ravel().data)


def read_matrices(path: str | Path) -> Iterator[tuple[Ints, Floats]]:
    with Path(path).open("rb") as file:
        while header := file.read(8):
            n = int.from_bytes(header, "little")
            markers = np.frombuffer(file.read(8 * n), dtype="<i8")
            yield markers, np.frombuffer(file.read(4 * n * n), dtype="<f4").reshape(n, n)
