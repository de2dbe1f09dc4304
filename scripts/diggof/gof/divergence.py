"""The one-sided φ-divergence statistics: HC (s = 2), BJ (1), reverse BJ (0), reverse HC (-1) and the rest."""

from math import asinh, inf, log, sqrt

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.gof.statistic import Statistic

# Below this log y, only the leading terms in y count, and they are taken in logs.
TINY_LOG_P = -30.0


def _excess(s: float, x: Floats, log_y: Floats) -> Floats:
    """One cell's share of the divergence between x and y. It is never negative, so nothing cancels later."""
    y = np.exp(log_y)
    log_ratio = log_y - np.log(x)
    if s == 1:
        share = x * (np.expm1(log_ratio) - log_ratio)
    elif s == 0:
        share = np.where(y > 0, y * log_ratio, 0.0) - x * np.expm1(log_ratio)
    else:
        share = x * ((1 - s) * np.expm1(log_ratio) - np.expm1((1 - s) * log_ratio)) / (s * (1 - s))
    return np.where(x > 0, share, y / s if s > 0 else inf)


def signed_root(s: float, x: Floats, log_y: Floats) -> Floats:
    """f_s(x, y) / sqrt(n)."""
    with np.errstate(all="ignore"):
        divergence = _excess(s, x, log_y) + _excess(s, 1 - x, np.log(-np.expm1(log_y)))
        return np.copysign(np.sqrt(2 * np.maximum(divergence, 0.0)), np.log(x) - log_y)


class UnboundedDivergence(Statistic):
    """For s >= 1, where f grows without limit as y falls. The level is asinh(f / sqrt(n))."""

    def __init__(self, n: int, s: float) -> None:
        super().__init__(n)
        self.s = s
        self.knots = 128 if s <= 3 else 512

    def levels(self, ranks: Ints, log_p: Floats) -> Floats:
        s, x = self.s, ranks / self.n
        levels = np.arcsinh(signed_root(s, x, log_p))
        if s > 1 and levels.max() == inf:
            log_square = log(2 / (s * (s - 1))) + s * np.log(x) + (1 - s) * log_p
            levels = np.where(levels == inf, log(2) + log_square / 2, levels)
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
        self.knots = 128 if s >= -2 else 512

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
