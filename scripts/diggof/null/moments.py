"""`moments`: the extended beta-binomial approximation of the R package GBJ, for two-sided inputs.

Going up through the thresholds on |z|, the count above each, given the count above the one before, is
taken to be extended beta-binomial with the right mean and variance.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln

from diggof.arrays import Floats
from diggof.gof.exceedances import FACTORIALS, ORDERS, null_terms, pair_correlations
from diggof.gof.statistic import z_thresholds
from diggof.null.boundary import BoundaryMethod
from diggof.null.problem import Null, Query, Tail

MAX_PAIRS = 4096


class Moments(BoundaryMethod):
    """The approximation for one correlation matrix (n, n)."""

    def __init__(self, corr: Floats) -> None:
        self.n = len(corr)
        sizes = np.abs(pair_correlations(corr))
        counts = np.ones_like(sizes)
        if len(sizes) > MAX_PAIRS:  # pairs of nearly the same |r| are taken together, at their mean
            bins = (sizes * MAX_PAIRS).astype(int)
            counts, sums = np.bincount(bins).astype(float), np.bincount(bins, sizes)
            sizes, counts = sums[counts > 0] / counts[counts > 0], counts[counts > 0]
        self._powers = sizes[:, None] ** ORDERS / FACTORIALS
        self._weights = counts / counts.sum()
        self._log_factorial = gammaln(np.arange(self.n + 1) + 1.0)

    def log_crossing(self, log_boundary: Floats) -> Floats:
        return np.array([self._log_crossing(log_u) for log_u in log_boundary])

    def _log_crossing(self, log_u: Floats) -> float:
        rising = np.maximum.accumulate(log_u)
        if not -np.inf < rising[-1] < -1e-12:
            return min(float(rising[-1]), 0.0)
        # Of ranks that share a threshold only the first matters. Then go from large p-values to small.
        ranks = np.flatnonzero(rising > np.append(-np.inf, rising[:-1]) + 1e-12)[::-1] + 1
        log_p = rising[ranks - 1]
        pair_inflation = 1 + self._powers @ null_terms(z_thresholds(log_p, 2), log_p).T
        inflation = self._weights @ (pair_inflation / np.insert(pair_inflation[:, :-1], 0, 1.0, axis=1))
        log_rates = np.diff(log_p, prepend=0.0)

        log_mass = np.append(np.full(self.n, -np.inf), 0.0)
        crossed = -np.inf
        for rank, log_rate, ratio in zip(ranks, log_rates, inflation, strict=True):
            log_mass = self._thin(log_mass, log_rate, (ratio - 1) / -np.expm1(log_rate))
            crossed = np.logaddexp(crossed, np.logaddexp.reduce(log_mass[rank:]))
            log_mass = log_mass[:rank]
        return min(float(crossed), 0.0)

    def _thin(self, log_mass: Floats, log_rate: float, excess: float) -> Floats:
        """The log distribution of the count above the next threshold, from that above the last.

        Each input stays with probability `rate`, and the correlation between two is rate * excess.
        """
        size = len(log_mass)
        before = np.flatnonzero(log_mass > -np.inf)
        if len(before) == 0:
            return log_mass
        counts = np.arange(size)
        rate, rest = np.exp(log_rate), -np.expm1(log_rate)
        per_rate = excess / (1 - rate * excess) if rate * excess < 1 else 0.0
        steps = np.array([per_rate, rate * per_rate / rest, rate * per_rate])
        with np.errstate(invalid="ignore", divide="ignore"):
            rising = np.cumsum(np.log1p(steps[:, None] * np.maximum(counts - 1, 0)), axis=1)
        valid = np.isfinite(rising).all(axis=0)
        stay, leave, scale = np.where(valid, rising, 0.0)

        gone = before[:, None] - counts
        possible, gone = gone >= 0, np.maximum(gone, 0)
        log_factorial = self._log_factorial[:size]
        terms = (log_mass + log_factorial)[before, None] + (counts * log_rate - log_factorial)
        terms += (counts * np.log(rest) - log_factorial)[gone]
        terms += valid[before, None] * (stay + leave[gone] - scale[before, None])
        terms[~possible] = -np.inf
        top = np.maximum(terms.max(axis=0), np.finfo(float).min)
        with np.errstate(divide="ignore"):
            return top + np.log(np.exp(terms - top).sum(axis=0))


def method(null: Null) -> BoundaryMethod:
    if null.sided != 2:
        raise ValueError(f'sided is {null.sided}, but the method "moments" is two-sided. Use "auto".')
    return Moments(null.corr)


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    return method(null).tails(queries)
