"""From the levels of a population of draws to p-values: the counting that all simulation shares."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from diggof.arrays import Bools, Floats, Ints
from diggof.null.kernels import TILE, normals
from diggof.null.scorer import Scorer

BATCH_ENTRIES = 1 << 16  # scores drawn at a time, so that they stay in the processor's cache
SMALLEST_BATCH = 8 * TILE  # fewer draws would slow the matrix product


@dataclass(frozen=True, eq=False)
class Goal:
    """A test as rows of a scorer. `log_smallest` is its smallest member p-value, if that is given."""

    rows: Ints
    log_smallest: float | None = None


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
        return self.scorer(self.factor @ x)

    def fresh_levels(self, size: int) -> list[Floats]:
        """Levels of `size` fresh draws, in batches of (members, draws)."""
        step = max(SMALLEST_BATCH, BATCH_ENTRIES // len(self.factor) // TILE * TILE)
        return [self.levels(self.draw(min(step, size - at))) for at in range(0, size, step)]


def whole_tiles(size: float) -> int:
    return TILE * int(np.ceil(size / TILE))


def cutoffs(levels: Floats, count: int) -> Floats:
    """For each row, the level that `count` draws exceed, or fewer if there are ties."""
    at = levels.shape[1] - count - 1
    if at < 0:
        return np.full(len(levels), -np.inf, np.float32)
    return np.partition(levels, at, axis=1)[:, at]


def beyond(levels: Floats, cutoff: Floats) -> Bools:
    """Which draws exceed the cutoff of any row."""
    return (levels > cutoff[:, None]).any(axis=0)


def union_ratio(levels: Floats, count: int) -> float:
    """How many times likelier it is that some member is among its top `count` draws than that a given one is."""
    if len(levels) == 1 or count == 0:
        return 1.0
    return max(1.0, np.count_nonzero(beyond(levels, cutoffs(levels, count))) / count)


@njit(cache=True, error_model="numpy")
def shares(levels: Floats, observed: Floats) -> Floats:
    """For each row, the share of draws that reach the observed level.

    It is interpolated between the nearest draws on either side, so that p-values do not come in steps.
    """
    size = levels.shape[1]
    out = np.empty(len(levels))
    for row in range(len(levels)):
        level, hits, above, below = observed[row], 0, np.float32(np.inf), np.float32(-np.inf)
        for draw in range(size):
            value = levels[row, draw]
            hits += value >= level
            above = min(above, value if value >= level else np.float32(np.inf))
            below = max(below, value if value < level else np.float32(-np.inf))
        part = (above - level) / (above - below) if 0 < hits < size else 1.0 * (hits > 0)
        out[row] = (hits + part) / (size + 1)
    return out
