"""From the levels of a population of draws to p-values: the counting that all simulation shares."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
from numba import njit

from diggof.arrays import Floats, Ints
from diggof.engine.pvalues.problem import Refinement
from diggof.engine.pvalues.simulation.kernels import TILE, normals
from diggof.engine.pvalues.simulation.level_tables import Scorer

BATCH = 32 * TILE
LARGEST_FULL_BATCH = 128  # more inputs are drawn in smaller batches, which stay in the processor's cache
LOWEST, HIGHEST = np.int32(-(2**31)), np.int32(2**31 - 1)


@dataclass(frozen=True, eq=False)
class Goal:
    """A test as rows of a scorer. `log_smallest` is its smallest member p-value, if that is given."""

    rows: Ints
    log_smallest: float | None
    refinement: Refinement


@dataclass(frozen=True)
class Sampler:
    """Null draws z = factor @ x for standard normal x, and their levels."""

    factor: Floats  # (n, rank), float32
    scorer: Scorer
    rng: np.random.Generator

    def draw(self, size: int) -> Floats:
        """Fresh x, (rank, size)."""
        return normals(self.rng, self.factor.shape[1], size)

    def levels(self, x: Floats) -> Floats:
        return self.scorer.of_product(self.factor, x)


class PlainDraws:
    """The levels of one endless series of null draws, of which any scores use the first so many.

    It is made in batches of one size, so a draw does not depend on how many were asked for, or when.
    """

    def __init__(self, sampler: Sampler) -> None:
        self.sampler = sampler
        self._batch = BATCH if len(sampler.factor) <= LARGEST_FULL_BATCH else BATCH // 4
        self._batches: list[Floats] = []

    def first(self, size: float) -> Floats:
        """(members, draws), for at least `size` draws."""
        count = ceil(size / self._batch)
        while len(self._batches) < count:
            self._batches.append(self.sampler.levels(self.sampler.draw(self._batch)))
        return self._batches[0] if count == 1 else np.concatenate(self._batches[:count], axis=1)


def whole_tiles(size: float) -> int:
    return TILE * int(np.ceil(size / TILE))


def cutoffs(levels: Floats, count: int) -> Floats:
    """For each row, the level that `count` draws exceed, or fewer if there are ties."""
    if count >= levels.shape[1]:
        return np.full(len(levels), -np.inf, np.float32)
    return _select(levels.view(np.int32), count).view(np.float32)


def union_ratio(levels: Floats, count: int) -> float:
    """How many times likelier it is that some member is among its top `count` draws than that a given one is."""
    if len(levels) == 1 or count == 0:
        return 1.0
    return max(1.0, np.count_nonzero((levels > cutoffs(levels, count)[:, None]).any(axis=0)) / count)


def shares(levels: Floats, observed: Floats) -> Floats:
    """For each row, the share of draws that reach the observed level.

    It is interpolated between the nearest draws on either side, so that p-values do not come in steps.
    """
    return _shares(levels.view(np.int32), observed.view(np.int32))


# The kernels compare the bits of float32 levels, as whole numbers: numba vectorises only such minima and maxima.
@njit(inline="always")
def _ordered(bits: Any) -> Any:
    """A float's bits as a number that sorts as the float does. It is its own inverse."""
    return np.int32(bits ^ ((bits >> 31) & HIGHEST))


@njit(cache=True)
def _select(bits: Ints, count: int) -> Ints:
    """By bisection, whose passes only count: several times quicker than a partition."""
    out, keys = np.empty(len(bits), np.int32), np.empty(bits.shape[1], np.int32)
    for row in range(len(bits)):
        low, high = HIGHEST, LOWEST
        for draw in range(len(keys)):
            keys[draw] = key = _ordered(bits[row, draw])
            low, high = min(low, key), max(high, key)
        while low < high:
            middle, beyond = np.int32((np.int64(low) + high) >> 1), np.int32(0)
            for draw in range(len(keys)):
                beyond = np.int32(beyond + np.int32(keys[draw] > middle))
            low, high = (np.int32(middle + 1), high) if beyond > count else (low, middle)
            if beyond == count:
                break
        largest = LOWEST
        for draw in range(len(keys)):
            largest = max(largest, keys[draw] if keys[draw] <= high else LOWEST)
        out[row] = _ordered(largest)
    return out


@njit(cache=True, error_model="numpy")
def _shares(bits: Ints, observed: Ints) -> Floats:
    size = bits.shape[1]
    out, near = np.empty(len(bits)), np.empty(3, np.int32)
    values = near.view(np.float32)
    for row in range(len(bits)):
        level, hits, above, below = _ordered(observed[row]), np.int32(0), HIGHEST, LOWEST
        for draw in range(size):
            key = _ordered(bits[row, draw])
            hits = np.int32(hits + np.int32(key >= level))
            above = min(above, key if key >= level else HIGHEST)
            below = max(below, key if key < level else LOWEST)
        near[0], near[1], near[2] = _ordered(above), observed[row], _ordered(below)
        gap = values[0] - values[2]
        part = (values[0] - values[1]) / gap if 0 < hits < size and gap > 0 else 1.0 * (hits > 0)
        out[row] = (hits + part) / (size + 1)
    return out
