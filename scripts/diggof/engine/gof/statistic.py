"""What every gGOF statistic provides, and its truncation to a member of a test."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import ceil, inf, log, log2

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from diggof.arrays import Floats, Ints

# Boundaries are searched on the scale log(-log p), which resolves p near 1 as well as p near 0.
SEARCH_RANGE = (-40.0, 40.0)
SEARCH_BITS = 46
SMALLEST_DROP = 1e-3  # of a level as y falls; less is rounding


def log_pvalues(z: Floats, sided: int) -> Floats:
    """Log of each score's own p-value."""
    return log_ndtr(-z) if sided == 1 else np.minimum(log(2) + log_ndtr(-np.abs(z)), 0.0)


def z_thresholds(log_p: Floats, sided: int) -> Floats:
    """The z, or |z| if two-sided, whose p-value is exp(log_p)."""
    return -ndtri_exp(log_p if sided == 1 else log_p - log(2))


class Statistic(ABC):
    """A function f(i/n, y) that falls as y rises, for a fixed n.

    It is handled as a *level*: an increasing function of f that neither overflows nor saturates when y is
    tiny. Levels should be smooth in z, since simulation interpolates them between `knots` points.
    """

    knots = 96
    has_cliffs = False  # whether it may fail to be monotone

    def __init__(self, n: int) -> None:
        self.n = n

    @property
    def monotone(self) -> bool:
        """False if a rank's level can drop as y falls."""
        return not self.has_cliffs

    @abstractmethod
    def levels(self, ranks: Ints, log_p: Floats) -> Floats:
        """The level of f(ranks / n, exp(log_p)). Ranks start at 1; the arguments broadcast."""

    def value(self, level: float) -> float:
        """The statistic as users know it."""
        return level

    def level_of(self, value: float) -> float:
        """The inverse of `value`."""
        return value

    def caveat(self, sorted_log_p: Floats) -> str | None:
        """What a user should know about the statistic at these (n,) increasing log p-values."""
        return None

    def log_boundary(self, ranks: Ints, level: float | Floats) -> Floats:
        """Log of the largest y at which each rank reaches `level`; -inf if none. The arguments broadcast."""
        ranks, wanted = np.broadcast_arrays(ranks, level)
        parts = 16 if ranks.size <= 100 else 2
        low = np.full(ranks.shape, SEARCH_RANGE[0])
        step = SEARCH_RANGE[1] - SEARCH_RANGE[0]
        for _ in range(ceil(SEARCH_BITS / log2(parts))):
            step /= parts
            trials = low[..., None] + step * np.arange(1, parts)
            short = self.levels(ranks[..., None], -np.exp(trials)) < wanted[..., None]
            low += step * short.sum(axis=-1)
        log_u = np.where(low == SEARCH_RANGE[0], 0.0, -np.exp(low + step))
        return np.where(low > SEARCH_RANGE[1] - 1, -inf, log_u)


@dataclass(frozen=True, eq=False)
class Member:
    """The largest value of a statistic over `ranks` (increasing, from 1) with alpha0 <= y <= alpha1."""

    statistic: Statistic
    ranks: Ints
    label: str
    alpha0: float = 0.0
    alpha1: float = 1.0

    @property
    def monotone(self) -> bool:
        """Whether smaller p-values never lower it, so that reaching a level is crossing a boundary."""
        return self.alpha0 == 0 and self.statistic.monotone

    def level(self, sorted_log_p: Floats) -> Floats:
        """Level of each row of (..., n) increasing log p-values; -inf where truncation leaves no rank."""
        last = self.ranks[-1]
        return self.largest(self.statistic.levels(np.arange(1, last + 1), sorted_log_p[..., :last]), sorted_log_p)

    def largest(self, levels: Floats, sorted_log_p: Floats) -> Floats:
        """The same, given the statistic's level at each rank from 1."""
        levels, log_p = levels[..., self.ranks - 1], sorted_log_p[..., self.ranks - 1]
        if self.alpha0 > 0:
            levels = np.where(log_p >= log(self.alpha0), levels, -inf)
        if self.alpha1 < 1:
            levels = np.where(log_p <= log(self.alpha1), levels, -inf)
        return levels.max(axis=-1)

    def log_boundary(self, level: float | Floats) -> Floats:
        """Log u, (..., n) for levels (...): the level is reached if alpha0 <= P_(i) <= u_i at some rank i.

        It is -inf at ranks that are left out or cannot reach the level, so it need not be increasing.
        """
        wanted = np.asarray(level, dtype=float)[..., None]
        log_u = np.full((*wanted.shape[:-1], self.statistic.n), -inf)
        log_u[..., self.ranks - 1] = self.statistic.log_boundary(self.ranks, wanted)
        return np.minimum(log_u, log(self.alpha1))
