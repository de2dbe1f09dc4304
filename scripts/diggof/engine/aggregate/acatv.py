"""ACAT-V: the Cauchy combination of the inputs' own p-values (Liu et al. 2019)."""

import numpy as np

from diggof.arrays import Floats
from diggof.engine.aggregate.base import PValued
from diggof.engine.aggregate.cauchy import combine
from diggof.engine.gof.statistic import log_pvalues


class AcatV(PValued):
    """An input counts by the square of its weight, as in SKAT. The statistic is the combined p-value itself."""

    def levels(self, z: Floats) -> Floats:
        return -combine(log_pvalues(z, self.sided), np.square(self.weights))

    def log_tail(self, level: float) -> float:
        return min(-level, 0.0)
