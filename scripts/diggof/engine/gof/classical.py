"""Statistics that are linear in the p-value, and a user's own f."""

from collections.abc import Callable
from math import inf, log

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.engine.gof.statistic import Statistic
from diggof.errors import NotApplicableError

SMALLEST_LOG_P = log(np.finfo(float).tiny)


class Linear(Statistic):
    """f = intercept + slope x - y: KS, minP, and the Bonferroni and FDR procedures.

    The level is -log of the gap to the largest value that the last rank can take.
    """

    def __init__(self, n: int, last_rank: int, *, intercept: float = 0.0, slope: float = 0.0) -> None:
        super().__init__(n)
        self.last_rank = last_rank
        self.slope = slope
        self.ceiling = intercept + slope * last_rank / n

    def levels(self, ranks: Ints, log_p: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.logaddexp(np.log(self.slope * (self.last_rank - ranks) / self.n), log_p)

    def value(self, level: float) -> float:
        return float(self.ceiling - np.exp(-level))

    def level_of(self, value: float) -> float:
        return -log(self.ceiling - value) if value < self.ceiling else inf


class Simes(Statistic):
    """f = -y / x, at the level log(x / y)."""

    def levels(self, ranks: Ints, log_p: Floats) -> Floats:
        return np.log(ranks / self.n) - log_p

    def value(self, level: float) -> float:
        return float(-np.exp(-level))

    def level_of(self, value: float) -> float:
        return -log(-value) if value < 0 else inf


class Custom(Statistic):
    """A user's f(x, y). It sees no y below the smallest normal float.

    The level is -log of the gap to its largest value if it flattens out, and otherwise a scaled asinh.
    """

    knots = 1024  # it may have steps

    def __init__(self, n: int, f: Callable[..., object], ranks: Ints) -> None:
        super().__init__(n)
        self.f = f
        self._check_falling(ranks)
        largest, high, middle = self._call(ranks[:, None], np.log([1e-308, 1e-3, 0.5])).max(axis=0)
        self.spread = float(high - middle) if -inf < middle < high < inf else 1.0
        self.ceiling = float(largest) if largest < high + 1e4 * self.spread else inf

    def levels(self, ranks: Ints, log_p: Floats) -> Floats:
        return self._rescale(self._call(ranks, log_p))

    def value(self, level: float) -> float:
        with np.errstate(over="ignore"):
            if self.ceiling == inf:
                return float(self.spread * np.sinh(level))
            return float(self.ceiling - self.spread * np.exp(-level))

    def level_of(self, value: float) -> float:
        return float(self._rescale(np.array(value))) if value <= self.ceiling else inf

    def _rescale(self, values: Floats) -> Floats:
        if self.ceiling == inf:
            with np.errstate(over="ignore"):
                return np.arcsinh(values / self.spread)
        return log(self.spread) - np.log(np.maximum(self.ceiling - values, np.finfo(float).tiny))

    def _call(self, ranks: Ints, log_p: Floats) -> Floats:
        x, y = np.broadcast_arrays(ranks / self.n, np.exp(np.clip(log_p, SMALLEST_LOG_P, -1e-16)))
        with np.errstate(all="ignore"):
            try:
                values = np.broadcast_to(np.asarray(self.f(x, y), dtype=float), x.shape)
            except (TypeError, ValueError):  # written for single numbers
                values = np.vectorize(self.f, otypes=[float])(x, y)
        if np.isnan(values).any():
            at = np.isnan(values).argmax()
            raise NotApplicableError(f"f({x.flat[at]:g}, {y.flat[at]:g}) is nan. It must be a number for 0 < y < 1.")
        return values

    def _check_falling(self, ranks: Ints) -> None:
        y = np.concatenate([np.logspace(-12, -2, 20, endpoint=False), np.linspace(0.01, 0.99, 50)])
        values = self._call(ranks[:, None], np.log(y))
        with np.errstate(invalid="ignore"):
            rises = np.argwhere(np.diff(values) > 1e-9 * np.abs(values[:, 1:]))
        if len(rises):
            row, at = rises[0]
            raise NotApplicableError(
                f"f must fall as y rises, but at x = {ranks[row] / self.n:g} it goes from {values[row, at]:g} "
                f"at y = {y[at]:g} to {values[row, at + 1]:g} at y = {y[at + 1]:g}."
            )
