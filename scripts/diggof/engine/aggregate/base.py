"""What every aggregate test provides."""

from abc import ABC, abstractmethod
from math import exp, log, ulp

from diggof.arrays import Bools, Floats


class Aggregate(ABC):
    """A test of z ~ N(0, corr) that knows its own null distribution, made once for a matrix and its weights.

    Its statistic is handled as a *level*: a function of it that grows with the evidence and does not overflow.
    `weights` (n,) multiply z. None of them is 0, and a negative one turns its input round within a sum.
    """

    def __init__(self, corr: Floats, weights: Floats, sided: int) -> None:
        self.corr, self.weights, self.sided = corr, weights, sided

    @abstractmethod
    def levels(self, z: Floats) -> Floats:
        """The level (...) of each row of scores (..., n)."""

    @abstractmethod
    def log_tail(self, level: float) -> float:
        """The log of the null probability of this level or more."""

    def value(self, level: float) -> float:
        """The statistic as users know it."""
        return level

    def level_of(self, value: float) -> float:
        """The inverse of `value`."""
        return value

    def corrected(self, z: Floats, burden_z: float | Floats) -> Floats:
        """The scores (..., n) to test, given the z (...) of their weighted sum after its own tail correction."""
        return z

    def test(self, z: Floats) -> tuple[float, float]:
        """The statistic of z (n,), and its log p-value."""
        level = float(self.levels(z))
        return self.value(level), self.log_tail(level)

    def reaches(self, z: Floats, level: float) -> Bools:
        """Whether each row of scores (..., n) has this level or more."""
        return self.levels(z) >= level

    def critical_level(self, log_p: float) -> float:
        """The level whose log p-value is `log_p`."""
        from scipy.optimize import brentq  # slow to load, and only study design needs it

        low, high = -1.0, 1.0
        while self.log_tail(high) > log_p:
            low, high = high, 2 * high
        while self.log_tail(low) < log_p and low > -1e300:
            low, high = 2 * low, low
        return float(brentq(lambda level: self.log_tail(level) - log_p, low, high, xtol=1e-300, rtol=1e-12))


class PValued(Aggregate):
    """A test whose statistic is a p-value. Its level is minus the log of that."""

    def value(self, level: float) -> float:
        return max(exp(-level), ulp(0.0))

    def level_of(self, value: float) -> float:
        if not 0 < value <= 1:
            raise ValueError(f"b = {value!r} must lie above 0 and at most 1: this test's statistic is a p-value.")
        return -log(value)
