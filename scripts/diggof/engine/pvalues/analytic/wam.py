"""`wam`: the paper's weighted average of Theorem 1 over the mean correlation of each near off-diagonal."""

from collections.abc import Sequence

import numpy as np

from diggof.engine.pvalues.analytic.boundary import BoundaryMethod
from diggof.engine.pvalues.analytic.equal_correlation import EqualCorrelation
from diggof.engine.pvalues.analytic.mixture import Mixture, usable_correlations
from diggof.engine.pvalues.problem import Null, Query, Tail

BANDWIDTH = 0.5


def method(null: Null) -> BoundaryMethod:
    n = len(null.corr)
    if n == 1:
        return EqualCorrelation(0.0, null.sided)
    lags = np.arange(1, int(BANDWIDTH * n) + 1)
    rho = np.array([np.trace(null.corr, lag) / (n - lag) for lag in lags])
    return Mixture(usable_correlations(rho, null.sided), (n - lags) / (n - lags).sum(), null.sided)


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    return method(null).tails(queries)
