"""The Cauchy combination of p-values (Liu et al. 2019), on the log scale so that none is too small.

Each p becomes cot(πp), a Cauchy variable. Their weighted mean has a Cauchy tail, however they are correlated.
"""

from math import log, pi

import numpy as np

from diggof.arrays import Floats

# The p-values above 1/2 together take at most this from the mean, where a single p of 1 would take infinitely much.
# So they raise a combined p of 0.001 by 3% at most. Null means that low are too rare to move the test's size.
LARGEST_DEDUCTION = 10.0
_LINEAR_BELOW = -20.0  # the log p below which cot(πp) is 1/(πp) to rounding error


def combine(log_p: Floats, weights: Floats | None = None) -> Floats:
    """The combined log p-values (...) of rows of log p-values (..., k), with weights (k,) above 0 or equal ones."""
    shares = np.full(log_p.shape[-1], 1 / log_p.shape[-1]) if weights is None else weights / weights.sum()
    smallest = log_p.min(axis=-1)
    # Far out, all the p-values of a row are scaled up alike, and the result scaled back.
    log_scale = np.minimum(smallest + 600, 0.0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        terms = shares / np.tan(pi * np.exp(np.maximum(log_p, -700.0)))
        linear = shares / pi * np.exp(log_scale[..., None] - log_p)
        terms = np.where(log_p < _LINEAR_BELOW, linear, terms * np.exp(log_scale[..., None]))
        deduction = np.maximum(np.minimum(terms, 0.0).sum(axis=-1), -LARGEST_DEDUCTION)
        combined = np.log(np.arctan2(1.0, np.maximum(terms, 0.0).sum(axis=-1) + deduction)) - log(pi) + log_scale
    return np.asarray(np.fmin(np.fmax(combined, smallest), np.where(smallest == -np.inf, smallest, 0.0)))
