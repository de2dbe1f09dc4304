"""Genotypes less their weighted fit on the covariates, in time that follows the carriers."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np
from scipy import sparse

from diggof.arrays import Bools, Floats, Ints
from diggof.model.tails.solver import row_sums

_HELD = 1 << 18  # numbers in an array that stays in the processor's cache


@dataclass(frozen=True)
class Carriers:
    """Sparse rows, adjusted and scaled to variance 1.

    Person i's fitted dosage is `mean` + d_i, where d_i is the row's `loadings` times the person's `directions`.
    Whoever is not listed has the negative of that as their adjusted dosage.
    """

    sizes: Ints  # (rows,): how many people each row lists
    people: Ints
    values: Floats  # the adjusted dosage of each listed person
    fitted: Floats
    mean: Floats  # (rows,)
    loadings: Floats  # (rows, terms); their squares add up to the weighted sum of d²

    def sum(self, values: Floats) -> Floats:
        return row_sums(values, self.sizes)

    def subset(self, kept: Bools) -> "Carriers":
        listed = np.repeat(kept, self.sizes)
        entries = self.people[listed], self.values[listed], self.fitted[listed]
        return Carriers(self.sizes[kept], *entries, self.mean[kept], self.loadings[kept])


@dataclass(frozen=True)
class Moments:
    """Sums over everyone of c, c × directions and c × directions², for some number c of each person."""

    total: float
    first: Floats
    second: Floats

    def power_sums(self, rows: Carriers, order: int) -> Floats:
        """Σ c × fitted^order over everyone, to the second power of d. It is exact up to order 2."""
        linear = (rows.loadings * self.first).sum(axis=1)
        if order == 1:
            return np.asarray(self.total * rows.mean + linear)
        square = (np.matmul(rows.loadings[:, None, :], self.second)[:, 0] * rows.loadings).sum(axis=1)
        inner = (self.total * rows.mean + order * linear) * rows.mean + order * (order - 1) / 2 * square
        return np.asarray(inner * rows.mean ** (order - 2))


class Projection:
    """With W the weights and Z the covariates, which include an intercept, `basis` B has B'B = WZ (Z'WZ)^-1 Z'W."""

    def __init__(self, weights: Floats, basis: Floats) -> None:
        self.weights, self.basis = weights, basis
        self._inverse = np.divide(1, weights, out=np.zeros(len(weights)), where=weights > 0)
        self._total = weights.sum()
        self._centre = basis.sum(axis=1) / self._total

    @cached_property
    def identity(self) -> bytes:
        return hashlib.sha256(self.weights.tobytes() + self.basis.tobytes()).digest()

    def directions(self, people: Ints | None = None) -> Floats:
        """(terms, people): the covariates, centred and orthonormal under the weights."""
        return np.ascontiguousarray((self._directions if people is None else self._directions.take(people, axis=0)).T)

    @cached_property
    def _directions(self) -> Floats:
        """(people, terms), so that a carrier's lie side by side in memory."""
        return np.ascontiguousarray(((self.basis - self._centre[:, None] * self.weights) * self._inverse).T)

    def moments(self, each: Floats) -> Moments:
        directions = self.directions()
        return Moments(float(each.sum()), directions @ each, (directions * each) @ directions.T)

    def dense(self, block: Floats | sparse.csr_array, rows: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Some of the rows at a time, and their adjusted dosages with variance 1; 0 for people of no weight."""
        step = max(1, _HELD // 4 // len(self.weights))
        for start in range(0, len(rows), step):
            some = rows[start : start + step]
            g = block[some].toarray() if isinstance(block, sparse.csr_array) else block[some]
            g = g.astype(float)[:, None, :]  # a product for each row, so that its rounding is its own
            g = (g * self.weights - np.matmul(np.matmul(g, self.basis.T), self.basis)) * self._inverse
            yield some, g[:, 0] / np.sqrt(np.matmul(g * g, self.weights))

    def sparse(self, block: sparse.csr_array, rows: Ints) -> Iterator[tuple[Ints, Carriers]]:
        """The same for the people whom each row lists."""
        ends = np.cumsum(np.diff(block.indptr)[rows]) // max(_HELD // len(self.basis), _HELD // 16)
        for some in np.split(rows, np.flatnonzero(np.diff(ends)) + 1) if len(rows) else ():
            part = block[some]
            sizes, people, g = np.diff(part.indptr), part.indices, part.data.astype(float)
            directions, weighted = self.directions(people), g * self.weights[people]
            mean, loadings = row_sums(weighted, sizes) / self._total, row_sums(directions * weighted, sizes)
            fitted = np.repeat(mean, sizes)
            variance = row_sums(weighted * g, sizes) - self._total * mean**2
            for direction, loading in zip(directions, loadings, strict=True):
                fitted += direction * np.repeat(loading, sizes)
                variance -= loading**2
            scale = variance**-0.5
            each = np.repeat(scale, sizes) * (weighted != 0)
            scaled = np.ascontiguousarray((loadings * scale).T)
            yield some, Carriers(sizes, people, (g - fitted) * each, fitted * each, mean * scale, scaled)


_IN_USE: WeakValueDictionary[tuple[int, int], Projection] = WeakValueDictionary()


def shared_projection(weights: Floats, basis: Floats) -> Projection:
    """One for all the traits that hold these very arrays, as linear models of the same people and covariates do."""
    return _IN_USE.setdefault((id(weights), id(basis)), Projection(weights, basis))
