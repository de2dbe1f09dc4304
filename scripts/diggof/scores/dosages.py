"""The genotypes of a trait's people, dense or sparse, in the form that models take."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from diggof.arrays import Floats, Ints
from diggof.model.interface import Block
from diggof.model.trait_model import TraitModel
from diggof.store.genotypes import Genotypes
from diggof.store.sparse import MIN_PEOPLE, Carriers, read_carriers

CACHED_CALLS = 1 << 17  # a dense block that stays in the processor's cache
_SPARSE_SHARE = 0.1  # of people, up to which a marker made of several variants is sparse


class DenseDosages:
    def __init__(self, dosages: Floats) -> None:
        """`dosages` is (variants, people), and NaN where a call is missing."""
        self._dosages = dosages
        self._missing = np.divmod(np.flatnonzero(np.isnan(dosages)), dosages.shape[1])
        self.called: Ints = dosages.shape[1] - np.bincount(self._missing[0], minlength=len(dosages))
        self.block: Floats = dosages.astype(np.float64, order="C")
        self.block[self._missing] = 0
        # Exact in any order, as dosages are multiples of a power of 2.
        self.totals: Floats = self.block @ np.ones(dosages.shape[1])
        self.block -= (self.totals / np.maximum(self.called, 1))[:, None]
        self.block[self._missing] = 0

    def count(self, copies: Floats) -> tuple[Floats, Floats]:
        """Per variant, the effect alleles and all alleles called, where each person has `copies` of 0, 1 or 2."""
        counts = self._dosages * (copies / 2).astype(np.float32)
        counts[self._missing] = 0
        uncalled = np.bincount(self._missing[0], weights=copies[self._missing[1]], minlength=len(counts))
        return counts.sum(axis=1, dtype=np.float64), copies.sum() - uncalled

    def largest_minor(self, freq: Floats) -> Floats:
        """Each person's largest minor dosage, given the frequencies of the effect alleles. NaN with no call."""
        return np.fmax.reduce(np.where(freq[:, None] > 0.5, 2 - self._dosages, self._dosages), axis=0)


class SparseDosages:
    """The same for rows that list their carriers."""

    def __init__(self, carriers: Carriers) -> None:
        matrix, self._usual = carriers.differences, carriers.usual
        self._shape, self._people = matrix.shape, matrix.indices
        self._starts, self._sizes = matrix.indptr[:-1], np.diff(matrix.indptr)
        self._missing = np.isnan(matrix.data)
        self._known = np.where(self._missing, 0, matrix.data)
        self.called: Ints = matrix.shape[1] - self._by_row(self._missing).astype(int)
        sums = self._by_row(self._known)
        self.totals: Floats = sums + self._usual * self.called
        filled = np.where(self._missing, np.repeat(sums / np.maximum(self.called, 1), self._sizes), self._known)
        self.block = csr_array((filled, matrix.indices, matrix.indptr), matrix.shape)

    def count(self, copies: Floats) -> tuple[Floats, Floats]:
        own = copies[self._people]
        alleles = copies.sum() - self._by_row(own * self._missing)
        return (self._usual * alleles + self._by_row(own * self._known)) / 2, alleles

    def largest_minor(self, freq: Floats) -> Floats:
        n_rows, n_people = self._shape
        major = freq > 0.5
        if (major != (self._usual == 2)).any():  # the cohort's minor allele is the major one of the trait's people
            dosages = np.repeat(self._usual[:, None], n_people, axis=1)
            dosages[np.repeat(np.arange(n_rows), self._sizes), self._people] += np.where(
                self._missing, np.nan, self._known
            )
            return DenseDosages(dosages).largest_minor(freq)
        largest = np.zeros(n_people)
        carried = np.flatnonzero(self._known)
        np.maximum.at(largest, self._people[carried], np.abs(self._known[carried]))
        if (self.called < n_people).all():
            largest[np.bincount(self._people[self._missing], minlength=n_people) == n_rows] = np.nan
        return largest

    def _by_row(self, values: Any) -> Floats:
        sums, filled = np.zeros(self._shape[0]), self._sizes > 0
        sums[filled] = np.add.reduceat(values, self._starts[filled], dtype=float)
        return sums


Dosages = DenseDosages | SparseDosages


@dataclass(frozen=True)
class Cohort:
    """The genotypes of the people analysed for one trait."""

    genotypes: Genotypes
    model: TraitModel[Any]

    def read(self, rows: Ints) -> Floats:
        return self.genotypes.read(rows, self.model.people, self.model.males)

    def carriers(self, rows: Ints) -> Carriers:
        """Of everyone, so that traits of different people share the reading."""
        return read_carriers(self.genotypes, rows, self.model.males)

    def select(self, rows: Ints, carriers: Carriers | None = None) -> "Selection":
        return Selection(self, rows, (carriers or self.carriers(rows)).of_people(self.model.people))


@dataclass(frozen=True)
class Selection:
    """Some rows of a cohort's genotypes. The dense ones are read when they are used."""

    cohort: Cohort
    rows: Ints
    carriers: Carriers

    def __getitem__(self, places: Ints) -> "Selection":
        return Selection(self.cohort, self.rows[places], self.carriers.of_rows(places))

    def pieces(self, most_calls: int = CACHED_CALLS) -> list[Ints]:
        """The places of all the sparse rows, then of the dense ones a few at a time."""
        sparse, dense = np.flatnonzero(self.carriers.is_sparse), np.flatnonzero(~self.carriers.is_sparse)
        size = max(1, most_calls // len(self.cohort.model.people))
        pieces: list[Ints] = [dense[start : start + size] for start in range(0, len(dense), size)]
        return [sparse, *pieces] if sparse.size else pieces

    def read(self, piece: Ints) -> Dosages:
        return self._sparse if self.carriers.is_sparse[piece[0]] else DenseDosages(self.cohort.read(self.rows[piece]))

    def __iter__(self) -> Iterator[tuple[Ints, Dosages]]:
        return ((piece, self.read(piece)) for piece in self.pieces())

    def largest_minor(self, freq: Floats) -> Floats:
        """Each person's largest minor dosage among the rows. NaN with no call at all."""
        largest = np.full(len(self.cohort.model.people), np.nan)
        for piece, dosages in self:
            np.fmax(largest, dosages.largest_minor(freq[piece]), out=largest)
        return largest

    @cached_property
    def _sparse(self) -> SparseDosages:
        return SparseDosages(self.carriers)


def marker_block(values: Floats) -> Block:
    """One value for each person, NaN where missing, as a block of one row."""
    people = np.flatnonzero(values)
    if len(values) < MIN_PEOPLE or len(people) > _SPARSE_SHARE * len(values):
        return DenseDosages(values[None]).block
    row = csr_array((values[people], people, [0, len(people)]), (1, len(values)))
    return SparseDosages(Carriers(np.ones(1, bool), np.zeros(1), row)).block
