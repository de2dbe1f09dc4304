"""Generalized Berk-Jones (Sun and Lin 2020): a likelihood ratio of extended beta-binomial counts."""

from functools import cached_property
from math import copysign, sqrt

import numpy as np
from scipy.special import ndtr, ndtri

from diggof.arrays import Floats, Ints
from diggof.engine.gof.exceedances import (
    LARGEST_THRESHOLD,
    LOG_SQRT_2PI,
    hermite,
    log_ebb_kernel,
    null_terms,
    series_coefficients,
)
from diggof.engine.gof.statistic import SMALLEST_DROP, Statistic, log_pvalues, z_thresholds

MAX_NEWTON_STEPS = 30
SCAN = log_pvalues(np.concatenate([np.linspace(0.05, 8, 54), np.geomspace(9, 1e8, 30)]), 2)
FINE_SCAN = log_pvalues(np.concatenate([np.linspace(0.05, 8, 400), np.geomspace(8.1, 1e3, 60)]), 2)


class GBJ(Statistic):
    """For two-sided inputs with correlation `corr` (n, n). The level is sqrt(2 GBJ), nearly linear in z.

    A rank scores 0 unless its p-value is below rank / n and both beta-binomials exist. Under negative
    correlation a rank's level can therefore drop back to 0 as its |z| grows.
    """

    knots = 256
    has_cliffs = True

    def __init__(self, corr: Floats) -> None:
        super().__init__(len(corr))
        self.coefficients = series_coefficients(corr)

    @cached_property
    def monotone(self) -> bool:
        """Whether no rank's level drops under this correlation, as far as a fine scan shows."""
        scans = (self.levels(np.array(rank), FINE_SCAN) for rank in range(1, (self.n + 1) // 2 + 1))
        return all(np.diff(levels).min() > -SMALLEST_DROP for levels in scans)

    def levels(self, ranks: Ints, log_p: Floats) -> Floats:
        return np.sqrt(2 * np.fmax(self._log_ratio(ranks, log_p), 0.0))

    def value(self, level: float) -> float:
        return level * level / 2

    def level_of(self, value: float) -> float:
        return copysign(sqrt(2 * abs(value)), value)

    def caveat(self, sorted_log_p: Floats) -> str | None:
        """Say how many ranks of these (n,) increasing log p-values scored 0 for want of a distribution."""
        ranks = np.arange(1, (self.n + 1) // 2 + 1)
        lost = int(np.isnan(self._log_ratio(ranks, sorted_log_p[: len(ranks)])).sum())
        if lost == 0:
            return None
        return (
            f"GBJ scored {lost} of its {len(ranks)} ranks as 0, since their beta-binomial does not exist "
            "under this correlation. It may have missed a signal."
        )

    def log_boundary(self, ranks: Ints, level: float | Floats) -> Floats:
        """Log of the largest y at which each rank reaches `level`, even if it drops back further out."""
        ranks, wanted = np.broadcast_arrays(ranks, level)
        reached = self.levels(ranks[..., None], SCAN) >= wanted[..., None]
        first = reached.argmax(axis=-1)
        low, high = z_thresholds(SCAN[np.maximum(first - 1, 0)], 2), z_thresholds(SCAN[first], 2)
        parts = np.linspace(0, 1, 9)[1:]
        for _ in range(10):
            trials = low[..., None] + (high - low)[..., None] * parts
            hit = self.levels(ranks[..., None], log_pvalues(trials, 2)) >= wanted[..., None]
            hit[..., -1] = True
            width = (high - low) / len(parts)
            low = low + width * hit.argmax(axis=-1)
            high = low + width
        return np.where(wanted <= 0, 0.0, np.where(reached.any(axis=-1), log_pvalues(high, 2), -np.inf))

    def _log_ratio(self, ranks: Ints, log_p: Floats) -> Floats:
        """The log likelihood ratio: 0 where the p-value is too large, NaN where a gamma is invalid."""
        n, share = self.n, ranks / self.n
        log_p = np.minimum(log_p, -1e-12)
        threshold = z_thresholds(log_p, 2)
        null_excess = null_terms(threshold, log_p) @ self.coefficients / -np.expm1(log_p)
        eligible = log_p < np.log(share)
        if n == 1:
            return np.where(eligible, -log_p, 0.0)

        threshold = np.minimum(threshold, LARGEST_THRESHOLD)
        mean = _matching_mean(threshold, np.where(eligible, share, np.exp(log_p)))
        near, far = threshold - mean, -threshold - mean
        terms = _density(near)[..., None] * hermite(near) - _density(far)[..., None] * hermite(far)
        excess = terms**2 @ self.coefficients / (share**2 * (1 - share))
        ratio = log_ebb_kernel(ranks, n, np.log(share), excess) - log_ebb_kernel(ranks, n, log_p, null_excess)
        return np.where(eligible, ratio, 0.0)


def _density(x: Floats) -> Floats:
    return np.exp(-x * x / 2 - LOG_SQRT_2PI)


def _matching_mean(threshold: Floats, share: Floats) -> Floats:
    """The mean >= 0 at which P(|z| > threshold) is `share`.

    Newton's method runs on the mean's square, in which the probability has a positive slope even at 0.
    It starts from the answer that ignores the far tail, which is too large.
    """
    mean = np.maximum(threshold + ndtri(share), 1e-5)
    for _ in range(MAX_NEWTON_STEPS):
        error = ndtr(mean - threshold) + ndtr(-mean - threshold) - share
        slope = _density(threshold - mean) * -np.expm1(-2 * threshold * mean) / (2 * mean)
        moved = np.sqrt(np.maximum(mean * mean - error / np.maximum(slope, 1e-300), 1e-10))
        settled = np.abs(moved - mean).max(initial=0.0) < 1e-7
        mean = moved
        if settled:
            break
    return mean
