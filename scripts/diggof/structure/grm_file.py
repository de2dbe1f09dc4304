"""The stored genetic relationship matrix (GRM): of the whole genome, and without each chromosome."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.io import npz


@dataclass(frozen=True, eq=False)
class Grm:
    """The relationships of `pairs` of relatives, and if `dense`, those of all `people` in a second file.

    Both have a row for the whole genome, and then one for each of `left_out`.
    """

    path: Path
    dense: bool
    people: Ints  # positions among the people of the genotype files, ascending
    pairs: Ints  # (pairs, 2), positions likewise
    relationships: Floats  # (rows, pairs): twice the kinship
    left_out: tuple[str, ...]
    n_variants: int

    def row(self, left_out: str | None) -> int:
        return 0 if left_out is None else 1 + self.left_out.index(left_out)

    def triangle(self, left_out: str | None) -> Floats:
        """The lower triangle of the dense matrix, row by row."""
        return np.asarray(np.load(dense_path(self.path), mmap_mode="r")[self.row(left_out)])

    def save(self) -> None:
        npz.save(
            self.path,
            dense=np.array(self.dense),
            people=self.people,
            pairs=self.pairs,
            relationships=self.relationships,
            left_out=np.array(self.left_out, dtype=str),
            n_variants=np.array(self.n_variants),
        )

    @classmethod
    def load(cls, path: str | Path) -> "Grm":
        with np.load(path) as file:
            left_out, n_variants = tuple(file["left_out"].tolist()), int(file["n_variants"])
            arrays = file["people"], file["pairs"], file["relationships"]
            return cls(Path(path), bool(file["dense"]), *arrays, left_out, n_variants)


def dense_path(path: Path) -> Path:
    return path.with_suffix(".npy")
