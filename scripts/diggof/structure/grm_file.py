"""The stored genetic relationship matrix (GRM): of the whole genome, and without each chromosome."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.io import npz


@dataclass(frozen=True, eq=False)
class Grm:
    """What a file of relationships holds. Its rows are the whole genome's, then one for each of `left_out`.

    A dense row is the lower triangle over `people`, row by row. A sparse row has a value for each of `pairs`.
    """

    path: Path
    dense: bool
    people: Ints  # positions among the people of the genotype files, ascending
    pairs: Ints  # (pairs, 2), positions likewise
    left_out: tuple[str, ...]
    n_variants: int

    def values(self, left_out: str | None) -> Floats:
        row = 0 if left_out is None else 1 + self.left_out.index(left_out)
        return np.asarray(np.load(values_path(self.path), mmap_mode="r")[row])

    def save(self) -> None:
        npz.save(
            self.path,
            dense=np.array(self.dense),
            people=self.people,
            pairs=self.pairs,
            left_out=np.array(self.left_out, dtype=str),
            n_variants=np.array(self.n_variants),
        )

    @classmethod
    def load(cls, path: str | Path) -> "Grm":
        with np.load(path) as file:
            left_out, n_variants = tuple(file["left_out"].tolist()), int(file["n_variants"])
            return cls(Path(path), bool(file["dense"]), file["people"], file["pairs"], left_out, n_variants)


def values_path(path: Path) -> Path:
    return path.with_suffix(".npy")
