"""SKAT-O: the best of a grid of blends of SKAT and the burden test, referred to its own null (Lee et al. 2012).

With y the weighted scores, a member is (1 - ρ) Σy² + ρ (Σy)². Given the burden's z, all of them rise with Σy²
alone, which is then a sum of noncentral chi-squares. So the p-value is one integral over that z. Lee et al.
approximate its parts by their moments, as other software does after them; `ExactSkatO` does not.
"""

from math import exp, log, sqrt

import numpy as np
from scipy.special import chdtri

from diggof.arrays import Bools, Floats
from diggof.engine.aggregate import chi_squares
from diggof.engine.aggregate.base import PValued
from diggof.engine.aggregate.burden import Burden
from diggof.engine.gof.statistic import log_pvalues, z_thresholds

GRID = np.array([0, 0.01, 0.04, 0.09, 0.16, 0.25, 0.5])  # of ρ, and 1, which is the burden test itself
_FARTHEST = log(1e-100)  # beyond it, the p-value keeps its ratio to the smallest member's
LOWEST_RATIO = 0.8  # of the approximate p-value to the exact one
_CHECKED_BELOW = log(0.1)  # at a larger member p-value the approximation is closer than that


class ExactSkatO(PValued):
    """The statistic is the smallest member p-value."""

    def __init__(self, corr: Floats, weights: Floats, sided: int) -> None:
        super().__init__(corr, weights, sided)
        self.burden = Burden(corr, weights, 2)
        slopes = self.burden.slopes * weights  # of y on the burden's z
        self.sum_variance = float(slopes.sum()) ** 2
        spread, axes = np.linalg.eigh(corr * weights * weights[:, None] - slopes * slopes[:, None])
        # The rest of y, on its principal axes. Those with no variance beyond rounding noise become one.
        varies, squares = spread > 1e-10 * (weights @ weights), np.square(slopes @ axes)
        self.variances = np.append(spread[varies], 0.0)
        self.squared_slopes = np.append(squares[varies], squares[~varies].sum())
        self.eigenvalues = [self._eigenvalues(rho) for rho in GRID]

    def _eigenvalues(self, rho: float) -> Floats:
        """A member as a quadratic form in the burden's z and the standardized rest."""
        form = np.diag(np.append(self.variances, self.squared_slopes.sum() + self.sum_variance * rho / (1 - rho)))
        form[-1, :-1] = np.sqrt(self.variances * self.squared_slopes)
        return (1 - rho) * np.linalg.eigvalsh(form, "L")

    def _members(self, z: Floats) -> Floats:
        y = z * self.weights
        return np.square(y).sum(axis=-1)[..., None] * (1 - GRID) + np.square(y.sum(axis=-1))[..., None] * GRID

    def _quantiles(self, log_p: float) -> Floats:
        return np.array([chi_squares.quantile(log_p, values) for values in self.eigenvalues])

    def corrected(self, z: Floats, burden_z: float | Floats) -> Floats:
        """Shrunk until their sum is no further out than the corrected one (Zhao et al. 2020).

        Sums within ±2 count as 2. Else a chance ratio of two small sums would hide effects in both directions.
        """
        ratio = np.maximum(np.abs(burden_z), 2) / np.maximum(self.burden.levels(z), 2)
        return np.asarray(z * np.minimum(ratio, 1)[..., None])

    def levels(self, z: Floats) -> Floats:
        if not self.variances.any():
            return -log_pvalues(self.burden.levels(z), 2)
        none = np.zeros(len(self.variances) + 1)
        blends = [
            min(
                chi_squares.log_tail(q, values, none, chi_squares.COARSE)
                for q, values in zip(row, self.eigenvalues, strict=True)
            )
            for row in self._members(z).reshape(-1, len(GRID))
        ]
        return -np.minimum(np.reshape(blends, z.shape[:-1]), log_pvalues(self.burden.levels(z), 2))

    def reaches(self, z: Floats, level: float) -> Bools:
        by_blend = (self._members(z) >= self._quantiles(-level)).any(axis=-1)
        return np.asarray(by_blend | (log_pvalues(self.burden.levels(z), 2) <= -level))

    def log_tail(self, level: float) -> float:
        if level < 1e-9 or not self.variances.any():  # with no rest, all members are one test
            return min(-level, 0.0)
        log_p = max(-level, _FARTHEST)
        last = float(z_thresholds(np.array(log_p), 2))
        return min(log(1 + self._excess(log_p, last)) - level, 0.0)

    def _excess(self, log_p: float, last: float) -> float:
        """The chance that a blend reaches `log_p` while the burden's |z| is below `last`, over exp(log_p)."""
        heights, falls = self._quantiles(log_p) / (1 - GRID), self.sum_variance * GRID / (1 - GRID)
        return chi_squares.union_excess(log_p, last, heights, falls, self.variances, self.squared_slopes)


class SkatO(ExactSkatO):
    """Each quantile is that of a chi-square of the same kurtosis, and the rest of y is taken to have mean 0.

    That can halve a small p-value where one marker outweighs the others, so the exact one sets a floor.
    """

    def __init__(self, corr: Floats, weights: Floats, sided: int) -> None:
        super().__init__(corr, weights, sided)
        self.means, squares, fourths = (np.power(self.eigenvalues, power).sum(axis=1) for power in (1, 2, 4))
        self.degrees, self.scales = squares**2 / fourths, np.sqrt(fourths / squares)

    def _excess(self, log_p: float, last: float) -> float:
        floor = LOWEST_RATIO * (1 + super()._excess(log_p, last)) - 1 if log_p < _CHECKED_BELOW else 0.0
        return max(self._approximate_excess(log_p, last), floor)

    def _approximate_excess(self, log_p: float, last: float) -> float:
        quantiles = (chdtri(self.degrees, exp(log_p)) - self.degrees) * self.scales + self.means
        mean, own = self.variances.sum(), self.variances @ self.variances
        # The cross terms of the rest with the burden are kept only as variance.
        shrink = sqrt(own / (own + 2 * self.variances @ self.squared_slopes))
        heights = (quantiles / (1 - GRID) - mean) * shrink + mean
        falls = (self.squared_slopes.sum() + self.sum_variance * GRID / (1 - GRID)) * shrink
        return chi_squares.union_excess(log_p, last, heights, falls, self.variances, np.zeros(len(self.variances)))
