"""`ecc`: Theorem 1 at an effective correlation coefficient, the default of the R package SetTest."""

from collections.abc import Sequence

import numpy as np

from diggof.arrays import Floats
from diggof.engine.pvalues.analytic.boundary import BoundaryMethod
from diggof.engine.pvalues.analytic.equal_correlation import EqualCorrelation
from diggof.engine.pvalues.problem import Null, Query, Tail


def effective_correlation(corr: Floats) -> float:
    """The common correlation whose eigenvalues lie as far from 1, in the 3-norm, as those of `corr`."""
    others = len(corr) - 1
    if others == 0:
        return 0.0
    distance = np.sum(np.abs(np.linalg.eigvalsh(corr) - 1) ** 3)
    return min(float(np.cbrt(distance / (others + others**3))), 1.0)


def method(null: Null) -> BoundaryMethod:
    return EqualCorrelation(effective_correlation(null.corr), null.sided)


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    return method(null).tails(queries)
