"""The levels at which members have a given p-value, found in few evaluations of it.

Statistics have unrelated scales. So the search runs over a *depth*: the level that a member would take
if every ordered p-value lay that many standard deviations below its mean. The normal quantile of the
member's p-value is close to linear in the depth, whatever the statistic.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp

from diggof.arrays import Floats
from diggof.engine.gof.statistic import Member

DEPTHS = 4 * np.sinh(np.concatenate([np.linspace(-2.5, 3, 45), np.linspace(3.5, 18, 30)]))
MAX_ROUNDS = 80


def solve_levels(
    log_tails: Callable[[Sequence[Member], Floats], Floats],
    members: Sequence[Member],
    log_p: float,
    tolerance: float,
) -> Floats:
    """A level (m,) for each member at which `log_tails` is `log_p`, to about `tolerance`.

    Where the tail jumps past that value, the level is on the side of the smaller probability.
    """
    searches = [_Search(_ladder(member), log_p, tolerance) for member in members]
    for _ in range(MAX_ROUNDS):
        active = [index for index, search in enumerate(searches) if not search.done]
        if not active:
            break
        levels = np.array([searches[index].level() for index in active])
        found = log_tails([members[index] for index in active], levels)
        for index, value, quantile in zip(active, found.tolist(), _quantile(found).tolist(), strict=True):
            searches[index].update(value, quantile)
    return np.array([search.level() for search in searches])


class _Search:
    """Secant steps on the depth, kept inside a shrinking bracket."""

    def __init__(self, ladder: Floats, log_p: float, tolerance: float) -> None:
        self.ladder = ladder
        self.log_p = log_p
        self.goal = float(_quantile(np.array(log_p)))
        self.tolerance = max(tolerance, 1e-13 * abs(log_p))
        self.low, self.high = float(DEPTHS[0]), float(DEPTHS[-1])
        self.depth = min(self.goal + 1.0, self.high)
        self.previous: tuple[float, float, float] | None = None
        self.done = False

    def level(self) -> float:
        return float(np.interp(self.depth, DEPTHS, self.ladder))

    def update(self, log_tail: float, quantile: float) -> None:
        """Take in the tail at the current depth, and choose the next."""
        depth, error = self.depth, abs(log_tail - self.log_p)
        if log_tail > self.log_p:
            self.low = depth
        else:
            self.high = depth
        if error <= self.tolerance or self.high - self.low <= 1e-13 * (1 + abs(depth)):
            self.depth, self.done = depth if error <= self.tolerance else self.high, True
            return

        slope, last_error = 1.0, np.inf
        if self.previous is not None:
            last_depth, last_quantile, last_error = self.previous
            slope = (quantile - last_quantile) / (depth - last_depth)
        self.previous = depth, quantile, error
        reach = 3 + abs(depth)
        step = min(max((self.goal - quantile) / slope, -reach), reach) if 0 < slope < np.inf else np.nan
        if self.low < depth + step < self.high and (error < 0.7 * last_error or self._is_open()):
            self.depth = depth + step
            # A secant step leaves an error near the product of the last two: no need to check it.
            self.done = error * last_error <= self.tolerance and error <= 20 * self.tolerance
        else:
            self.depth = min(max((self.low + self.high) / 2, depth - reach), depth + reach)

    def _is_open(self) -> bool:
        return bool(self.low == DEPTHS[0] or self.high == DEPTHS[-1])


def _quantile(log_p: Floats) -> Floats:
    return -ndtri_exp(np.minimum(log_p, -1e-16))


@lru_cache(maxsize=4096)
def _ladder(member: Member) -> Floats:
    """The member's level at each of DEPTHS, finite and never falling."""
    n = member.statistic.n
    mean = member.ranks / (n + 1)
    centre = ndtri(mean)
    spread = np.sqrt(2 * np.pi * mean * (1 - mean) / (n + 2)) * np.exp(centre**2 / 2)
    log_p = np.minimum(log_ndtr(centre - DEPTHS[:, None] * spread), -1e-15)
    levels = member.statistic.levels(member.ranks, log_p).max(axis=1)
    return np.maximum.accumulate(np.clip(levels, -1e300, 1e300))
