"""SKAT: the sum of the squares of the weighted scores (Wu et al. 2011)."""

import numpy as np

from diggof.arrays import Floats
from diggof.engine.aggregate.base import Aggregate
from diggof.engine.aggregate.chi_squares import FINE, log_tail


class Skat(Aggregate):
    def __init__(self, corr: Floats, weights: Floats, sided: int) -> None:
        super().__init__(corr, weights, sided)
        self.eigenvalues = np.linalg.eigvalsh(corr * weights * weights[:, None])

    def levels(self, z: Floats) -> Floats:
        return np.asarray(np.square(z * self.weights).sum(axis=-1))

    def log_tail(self, level: float) -> float:
        return log_tail(float(level), self.eigenvalues, np.zeros(len(self.eigenvalues)), FINE)
