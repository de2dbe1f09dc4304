"""`exact`: Theorem 1, for inputs that all have the same correlation."""

from collections.abc import Sequence

import numpy as np

from diggof.arrays import Floats
from diggof.engine.pvalues.analytic.boundary import BoundaryMethod
from diggof.engine.pvalues.analytic.crossing import log_crossing
from diggof.engine.pvalues.problem import Null, Query, Tail
from diggof.errors import NotApplicableError

ROUNDING = 1e-6


class EqualCorrelation(BoundaryMethod):
    """Theorem 1 at one correlation in [0, 1]."""

    def __init__(self, rho: float, sided: int) -> None:
        self.rho = np.array([rho])
        self.sided = sided

    def log_crossing(self, log_boundary: Floats) -> Floats:
        return log_crossing(log_boundary, self.rho, self.sided)[:, 0]


def common_correlation(corr: Floats, sided: int) -> float | None:
    """The correlation at which Theorem 1 is exact for `corr` (n, n), or None if there is none.

    Two-sided p-values do not change with an input's sign, so signs may be turned to make it positive.
    """
    if len(corr) == 1:
        return 0.0
    if sided == 2:
        signs = np.where(corr[0] < 0, -1.0, 1.0)
        corr = corr * np.outer(signs, signs)
    pairs = corr[~np.eye(len(corr), dtype=bool)]
    rho = float(np.clip(pairs.mean(), 0.0, 1.0))
    # Near 1 the answer depends on the square root of 1 - rho, so less rounding can be let through.
    allowed = min(ROUNDING, 1e-3 * (1 - rho) + 1e-12)
    return rho if np.abs(pairs - rho).max() <= allowed else None


def method(null: Null) -> BoundaryMethod:
    rho = common_correlation(null.corr, null.sided)
    if rho is None:
        pairs = null.corr[np.triu_indices(len(null.corr), 1)]
        raise NotApplicableError(
            f'The method "exact" needs one common correlation of 0 or more, but they run from '
            f'{pairs.min():.7g} to {pairs.max():.7g}. Use "auto".'
        )
    return EqualCorrelation(rho, null.sided)


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    return method(null).tails(queries)
