"""Generalized higher criticism (Barnett, Mukherjee and Lin 2017): HC with the variance under correlation."""

from math import asinh

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.engine.gof.exceedances import null_terms, series_coefficients
from diggof.engine.gof.statistic import Statistic, z_thresholds


class GHC(Statistic):
    """For two-sided inputs with correlation `corr` (n, n). The level is asinh(GHC)."""

    knots = 256

    def __init__(self, corr: Floats) -> None:
        super().__init__(len(corr))
        self.coefficients = series_coefficients(corr)

    def levels(self, ranks: Ints, log_p: Floats) -> Floats:
        n, log_p = self.n, np.minimum(log_p, -1e-300)
        p, rest = np.exp(log_p), -np.expm1(log_p)
        covariance = null_terms(z_thresholds(log_p, 2), log_p) @ self.coefficients
        log_sd = (log_p + np.log(n * (rest + (n - 1) * p * covariance))) / 2
        surplus = np.where(p < 0.5, ranks - n * p, ranks - n + n * rest)
        near = np.arcsinh(surplus * np.exp(-np.maximum(log_sd, -400.0)))
        return near + np.maximum(-400.0 - log_sd, 0.0)  # out there asinh is a logarithm

    def value(self, level: float) -> float:
        with np.errstate(over="ignore"):
            return float(np.sinh(level))

    def level_of(self, value: float) -> float:
        return asinh(value)
