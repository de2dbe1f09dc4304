"""`moments`: the extended beta-binomial approximation of the R package GBJ, for two-sided inputs.

Going up through the thresholds on |z|, the count above each, given the count above the one before, is
taken to be extended beta-binomial with the right mean and variance.
"""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit
from scipy.special import gammaln

from diggof.arrays import Floats, Ints
from diggof.engine.gof.exceedances import FACTORIALS, ORDERS, null_terms, pair_correlations
from diggof.engine.gof.inverse import INNER
from diggof.engine.gof.statistic import z_thresholds
from diggof.engine.pvalues.analytic.boundary import BoundaryMethod
from diggof.engine.pvalues.problem import Null, Query, Tail
from diggof.errors import NotApplicableError

MAX_PAIRS = 4096
NEGLIGIBLE = 30.0  # in logs, next to the largest term of a sum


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
        return min(_log_crossed(ranks, log_rates, (inflation - 1) / -np.expm1(log_rates), self._log_factorial), 0.0)


@njit(cache=True, error_model="numpy")
def _log_crossed(ranks: Ints, log_rates: Floats, excess: Floats, log_factorial: Floats) -> float:
    """Log of the mass that, at some threshold, has a count of its rank or more. Ranks fall."""
    log_mass = np.full(len(log_factorial), -math.inf)
    log_mass[-1] = 0.0
    crossed = -math.inf
    for step in range(len(ranks)):
        log_mass = _thin(log_mass, log_rates[step], excess[step], log_factorial)
        for count in range(ranks[step], len(log_mass)):
            crossed = np.logaddexp(crossed, log_mass[count])
        log_mass = log_mass[: ranks[step]]
    return crossed


@njit(**INNER)
def _thin(log_mass: Floats, log_rate: float, excess: float, log_factorial: Floats) -> Floats:
    """The log distribution of the count above the next threshold, from that above the last.

    Each input stays with probability `rate`, and the correlation between two is rate * excess. Counts too
    large for that correlation are thinned binomially.
    """
    size = len(log_mass)
    rate, rest = math.exp(log_rate), -math.expm1(log_rate)
    per_rate = excess / (1 - rate * excess) if rate * excess < 1 else 0.0
    gamma = rate * per_rate
    # By count: the factors of those that stay and that leave (binomial, then beta-binomial), and of both.
    stay, leave, start = np.empty((2, size)), np.empty((2, size)), np.empty(size)
    valid, more_stay, more_leave, scale = 1, 0.0, 0.0, 0.0
    for count in range(size):
        if count and valid == count and per_rate * (count - 1) > -1 and gamma * (count - 1) > -rest:
            valid += 1
            more_stay += math.log1p(per_rate * (count - 1))
            more_leave += math.log1p(gamma * (count - 1) / rest)
            scale += math.log1p(gamma * (count - 1))
        stay[0, count] = count * log_rate - log_factorial[count]
        leave[0, count] = count * math.log(rest) - log_factorial[count]
        stay[1, count], leave[1, count] = stay[0, count] + more_stay, leave[0, count] + more_leave
        start[count] = log_mass[count] + log_factorial[count] - (scale if count < valid else 0.0)

    thinned, terms = np.empty(size), np.empty(size)
    for after in range(size):
        top, total = -math.inf, 0.0
        for before in range(after, size):
            kind = 1 if before < valid else 0
            terms[before] = start[before] + stay[kind, after] + leave[kind, before - after]
            top = terms[before] if terms[before] > top else top
        for before in range(after, size):
            if terms[before] > top - NEGLIGIBLE:
                total += math.exp(terms[before] - top)
        thinned[after] = top + math.log(total)
    return thinned


def method(null: Null) -> BoundaryMethod:
    if null.sided != 2:
        raise NotApplicableError(f'sided is {null.sided}, but the method "moments" is two-sided. Use "auto".')
    return Moments(null.corr)


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    return method(null).tails(queries)
