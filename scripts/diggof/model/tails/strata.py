"""Groups of people whose residuals are alike, for traits whose variance changes with the covariates."""

from itertools import pairwise

import numpy as np
from scipy import special

from diggof.arrays import Floats, Ints

_MOST_STRATA = 8
_FEWEST_PEOPLE = 100
_EVIDENCE = 1e-3  # the p-value from which the covariates are taken to change the variance
_ALIKE = 0.05  # the relative spread of standard deviations that one stratum may hold


def variance_strata(residuals: Floats, weights: Floats, basis: Floats) -> Ints:
    """Each person's stratum, from 0, by the expected size of their residual. All weights are positive."""
    strata = np.zeros(len(residuals), dtype=np.intp)
    if len(residuals) < 2 * _FEWEST_PEOPLE:
        return strata
    roots = np.sqrt(weights)
    sizes = roots * _relative_sizes(np.abs(residuals) / roots, basis / weights)
    if sizes.std() < _ALIKE * sizes.mean():
        return strata
    order = np.argsort(sizes, kind="stable")
    ranked = np.log(sizes[order])
    edges = [0, len(ranked)]
    while len(edges) <= _MOST_STRATA:
        gain, cut = max(_best_cut(ranked, start, stop) for start, stop in pairwise(edges))
        if gain <= 0:
            break
        edges = sorted([*edges, cut])
    strata[order] = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    return strata


def _relative_sizes(sizes: Floats, covariates: Floats) -> Floats:
    """The regression of the sizes on the covariates and their squares (Glejser 1969), or 1 without evidence for it."""
    n = len(sizes)
    sizes = np.minimum(sizes, np.quantile(sizes, 0.99))  # lest one outlier hide the pattern, or make one
    terms = covariates - covariates.mean(axis=1, keepdims=True)
    terms = terms[terms.std(axis=1) > 1e-6 * np.abs(covariates).max(axis=1)]
    if len(terms) == 0 or np.ptp(sizes) <= 1e-9 * sizes.max():
        return np.ones(n)
    terms /= terms.std(axis=1, keepdims=True)
    terms = np.vstack([terms, np.minimum(terms**2, 9)])
    terms -= terms.mean(axis=1, keepdims=True)
    centred = sizes - sizes.mean()
    slopes, _, rank, _ = np.linalg.lstsq(terms @ terms.T, terms @ centred, rcond=1e-10)
    fitted = slopes @ terms
    if special.chdtrc(rank, n * (fitted @ fitted) / (centred @ centred)) > _EVIDENCE:
        return np.ones(n)
    relative = fitted / sizes.mean()
    return np.where(relative > 0, 1 + relative, np.exp(np.minimum(relative, 0)))


def _best_cut(ranked: Floats, start: int, stop: int) -> tuple[float, int]:
    """The fall in the sum of squares from the best cut of this run, and its place. Equal values stay together."""
    values = ranked[start:stop] - ranked[start:stop].mean()
    cuts = np.arange(_FEWEST_PEOPLE, len(values) - _FEWEST_PEOPLE + 1)
    cuts = cuts[values[cuts] - values[cuts - 1] > 1e-9]
    if len(cuts) == 0 or values.std() < _ALIKE / 2:
        return 0.0, start
    gains = np.cumsum(values)[cuts - 1] ** 2 * len(values) / (cuts * (len(values) - cuts))
    return float(gains.max()), start + int(cuts[gains.argmax()])
