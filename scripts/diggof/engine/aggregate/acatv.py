"""ACAT-V: the Cauchy combination of the inputs' own p-values (Liu et al. 2019)."""

from math import exp, log, ulp

import numpy as np

from diggof.arrays import Floats
from diggof.engine.aggregate.base import Aggregate
from diggof.engine.aggregate.cauchy import combine
from diggof.engine.gof.statistic import log_pvalues


class AcatV(Aggregate):
    """An input counts by the square of its weight, as in SKAT. The statistic is the combined p-value itself."""

    def levels(self, z: Floats) -> Floats:
        return -combine(log_pvalues(z * np.sign(self.weights), self.sided), np.square(self.weights))

    def log_tail(self, level: float) -> float:
        return min(-level, 0.0)

    def value(self, level: float) -> float:
        return max(exp(-level), ulp(0.0))

    def level_of(self, value: float) -> float:
        if not 0 < value <= 1:
            raise ValueError(f"b = {value!r} must lie above 0 and at most 1: this test's statistic is a p-value.")
        return -log(value)
