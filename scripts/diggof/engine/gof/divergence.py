"""The one-sided φ-divergence statistics: HC (s = 2), BJ (1), reverse BJ (0), reverse HC (-1) and the rest."""

from math import asinh, inf, log, sqrt

import numpy as np
from scipy.special import xlogy

from diggof.arrays import Floats, Ints
from diggof.engine.gof.statistic import Statistic

# Below this log y, only the leading terms in y count, and they are taken in logs.
TINY_LOG_P = -30.0


def signed_root(s: float, x: Floats, log_y: Floats) -> Floats:
    """f_s(x, y) / sqrt(n), to about 1e-8 where y is next to x and to full precision elsewhere.

    Functions of x and of y are taken apart, which is far quicker where the two broadcast to a table.
    """
    with np.errstate(all="ignore"):
        y, not_y = np.exp(log_y), 0.0 - np.expm1(log_y)  # never -0.0
        if s == -1:
            return (x - y) / np.sqrt(x * (1 - x))
        if s == 2:
            return np.where(x == y, 0.0, (x - y) * (np.exp(-log_y / 2) / np.sqrt(not_y)))
        if s == 1:
            twice = 2 * (xlogy(x, x) + xlogy(1 - x, 1 - x)) - 2 * x * log_y
            twice -= np.where(x < 1, 2 * (1 - x) * np.log(not_y), 0.0)
        elif s == 0:
            twice = 2 * (xlogy(y, y) + xlogy(not_y, not_y)) - y * (2 * np.log(x)) - not_y * (2 * np.log1p(-x))
        else:
            below = x * np.expm1((1 - s) * (log_y - np.log(x)))
            above = np.where(x < 1, (1 - x) * np.expm1((1 - s) * (np.log(not_y) - np.log1p(-x))), 0.0)
            twice = (below + above) * (2 / (s * (s - 1)))
        return np.copysign(np.sqrt(np.abs(twice)), x - y)


class UnboundedDivergence(Statistic):
    """For s >= 1, where f grows without limit as y falls. The level is asinh(f / sqrt(n))."""

    def __init__(self, n: int, s: float) -> None:
        super().__init__(n)
        self.s = s
        self.knots = 96 if s <= 3 else 512

    def levels(self, ranks: Ints, log_p: Floats) -> Floats:
        s, x = self.s, ranks / self.n
        levels = np.arcsinh(signed_root(s, x, log_p))
        if s > 1 and not np.isfinite(levels).all():  # y next to 0 or to 1 overflows: keep its term alone
            with np.errstate(all="ignore"):
                small = s * np.log(x) + (1 - s) * log_p
                large = s * np.log1p(-x) + (1 - s) * np.log(-np.expm1(log_p))
            shift = log(8 / (s * (s - 1)))
            levels = np.where(levels == inf, (shift + small) / 2, levels)
            levels = np.where(levels == -inf, -(shift + large) / 2, levels)
        return levels

    def value(self, level: float) -> float:
        with np.errstate(over="ignore"):
            return float(sqrt(self.n) * np.sinh(level))

    def level_of(self, value: float) -> float:
        return asinh(value / sqrt(self.n))


class BoundedDivergence(Statistic):
    """For s < 1, where f / sqrt(n) stops at a ceiling set by the last rank. The level is -log of the gap."""

    def __init__(self, n: int, s: float, last_rank: int) -> None:
        super().__init__(n)
        self.s = s
        self.last_rank = last_rank
        self.ceiling = float(signed_root(s, np.array(last_rank / n), np.array(-inf)))
        self.knots = 96 if s >= -2 else 512

    def levels(self, ranks: Ints, log_p: Floats) -> Floats:
        root = signed_root(self.s, ranks / self.n, log_p)
        with np.errstate(all="ignore"):
            # Ranks before the last keep a gap of about 1/n; only the last can close it.
            gap = np.maximum(self.ceiling - root, self.ceiling * 1e-16)
            closing = (ranks == self.last_rank) & (gap < 1e-3 * self.ceiling)
            if not closing.any():
                return -np.log(gap)
            return np.where(closing, np.log((self.ceiling + root) / 2) - self._log_drop(log_p), -np.log(gap))

    def _log_drop(self, log_y: Floats) -> Floats:
        """Log of how far the divergence at the last rank lies below its value at y = 0."""
        s, x = self.s, self.last_rank / self.n
        y = np.exp(np.maximum(log_y, TINY_LOG_P))
        if s == 0:
            return log_y + np.log(log(x / (1 - x)) - log_y - (1 - y) * np.log1p(-y) / y)
        rest = (1 - x) ** s * np.expm1((1 - s) * np.log1p(-y)) / y
        if s < 0:
            return log_y + np.log((x**s * np.exp(-s * log_y) + rest) / (s * (1 - s)))
        return (1 - s) * log_y + np.log((x**s + rest * np.exp(s * log_y)) / (s * (1 - s)))

    def value(self, level: float) -> float:
        with np.errstate(over="ignore"):
            return float(sqrt(self.n) * (self.ceiling - np.exp(-level)))

    def level_of(self, value: float) -> float:
        gap = self.ceiling - value / sqrt(self.n)
        return -log(gap) if gap > 0 else inf
