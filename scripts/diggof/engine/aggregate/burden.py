"""The burden test: the weighted sum of the scores, over its standard deviation."""

from math import sqrt

import numpy as np

from diggof.arrays import Floats
from diggof.engine.aggregate.base import Aggregate
from diggof.engine.gof.statistic import log_pvalues
from diggof.errors import NotApplicableError

SMALLEST_VARIANCE = 1e-6  # of the sum, over that of as many independent inputs


class Burden(Aggregate):
    """Its statistic keeps its sign, which is the direction of the effect."""

    def __init__(self, corr: Floats, weights: Floats, sided: int) -> None:
        super().__init__(corr, weights, sided)
        covariances = corr @ weights
        variance = float(weights @ covariances)
        if variance < SMALLEST_VARIANCE * (weights @ weights):
            raise NotApplicableError("The inputs cancel each other, so their weighted sum does not vary.")
        self.shares = weights / sqrt(variance)
        self.slopes = covariances / sqrt(variance)  # of each input on the sum

    def levels(self, z: Floats) -> Floats:
        total = np.asarray(z @ self.shares)
        return np.abs(total) if self.sided == 2 else total

    def log_tail(self, level: float) -> float:
        return float(log_pvalues(np.array(max(level, 0.0) if self.sided == 2 else level), self.sided))

    def level_of(self, value: float) -> float:
        return abs(value) if self.sided == 2 else value

    def test(self, z: Floats) -> tuple[float, float]:
        total = float(z @ self.shares)
        return total, self.log_tail(self.level_of(total))

    def corrected(self, z: Floats, burden_z: float | Floats) -> Floats:
        """Moved so that their sum is the corrected one."""
        return z + np.asarray(burden_z - z @ self.shares)[..., None] * self.slopes
