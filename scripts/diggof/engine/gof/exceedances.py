"""The number of |z| above a threshold: its variance under correlation, and its extended beta-binomial.

Covariances come from Mehler's expansion in Hermite polynomials, cut at ten terms as in the R package GBJ.
"""

from math import factorial, log, pi

import numpy as np
from scipy.special import gammaln

from diggof.arrays import Floats, Ints

ORDERS = np.arange(1, 11)
FACTORIALS = np.array([factorial(order) for order in ORDERS], dtype=float)
LOG_SQRT_2PI = log(2 * pi) / 2
# The series' part in a log probability is lost in rounding beyond this threshold, and it would overflow.
LARGEST_THRESHOLD = 1e4


def pair_correlations(corr: Floats) -> Floats:
    return corr[np.tri(len(corr), k=-1, dtype=bool)]


def series_coefficients(corr: Floats) -> Floats:
    """The mean over pairs of r^m / m!, for m = 1..10."""
    pairs = pair_correlations(corr)
    means, power = np.zeros(len(ORDERS)), np.ones_like(pairs)
    for index in range(len(ORDERS) if len(pairs) else 0):
        power *= pairs
        means[index] = power.mean()
    return means / FACTORIALS


def hermite(x: Floats) -> Floats:
    """He_0(x) to He_9(x), along a new last axis."""
    values = [np.ones_like(x), x]
    for degree in range(1, len(ORDERS) - 1):
        values.append(x * values[-1] - degree * values[-2])
    return np.stack(values, axis=-1)


def null_terms(threshold: Floats, log_p: Floats) -> Floats:
    """What multiplies r^m / m! in the covariance of two exceedances over p², (..., 10), at mean 0.

    `log_p` is the log probability of |z| > threshold. Odd orders cancel between the two tails.
    """
    capped = np.minimum(threshold, LARGEST_THRESHOLD)
    exponent = np.where(threshold < LARGEST_THRESHOLD, -(capped**2) / 2 - LOG_SQRT_2PI - log_p, 0.0)
    hazard = np.where(threshold < LARGEST_THRESHOLD, 2 * np.exp(exponent), capped)
    return (hazard[..., None] * hermite(capped)) ** 2 * (ORDERS % 2 == 0)


def log_ebb_kernel(count: Ints, n: int, log_rate: Floats, excess: Floats) -> Floats:
    """Log EBB(count; n, rate, gamma) without its binomial coefficient, NaN where gamma is invalid.

    The correlation between exceedances is rate * excess, which stays usable when the rate underflows.
    """
    with np.errstate(all="ignore"):
        rate, rest = np.exp(log_rate), -np.expm1(log_rate)
        per_rate = excess / (1 - rate * excess)
        gamma = rate * per_rate
        valid = (rate * excess < 1) & (per_rate * (n - 1) > -1) & (gamma * (n - 1) > -rest)
        kernel = count * log_rate + _log_rising(per_rate, count) - _log_rising(gamma, np.array(n))
        kernel += (n - count) * np.log(rest) + _log_rising(gamma / rest, n - count)
    return np.where(valid, kernel, np.nan)


def _log_rising(step: Floats, count: Ints) -> Floats:
    """The sum of log(1 + j step) over j < count."""
    size = np.abs(step)
    start = np.where(step > 0, 1 / size, 1 / size - count + 1)
    closed = count * np.log(size) + gammaln(start + count) - gammaln(start)
    series = step * count * (count - 1) / 2 * (1 - step * (2 * count - 1) / 6)
    return np.where(size * (count + 1) < 1e-4, series, closed)
