"""Summary statistics given a lead variant, with LD from a panel."""

from dataclasses import dataclass

import numpy as np

from diggof.arrays import Floats, Ints

DETERMINED = 0.9  # r² with the lead above which a panel cannot tell what is left of a variant
STRONGEST = 0.5  # the lead's z² for each person in the panel, or in the study; docs/findings.md has the measurements


@dataclass(frozen=True)
class Conditioned:
    """The markers that the lead does not determine."""

    kept: Ints
    z: Floats
    corr: Floats
    variance_left: Floats  # as a share of each marker's


def condition_scores(z: Floats, corr: Floats, n: Floats, panel_size: float) -> Conditioned:
    """Take the last marker, the lead, out of the others. `n` is their sample sizes, or NaN if unknown.

    The panel's error in r adds up to z²/`panel_size` of the lead to the variance of each result, so all are scaled
    down by that much. Of two variants' samples, the smaller is taken to lie within the larger.
    """
    corr = np.asarray(corr, dtype=float)
    kept = np.flatnonzero(np.square(corr[-1, :-1]) <= DETERMINED)
    slopes = corr[-1, kept]
    if np.isfinite(n).all() and np.ptp(n) > 0:
        slopes = slopes * np.sqrt(n[kept] / n[-1])
        corr = corr * np.sqrt(np.minimum.outer(n, n) / np.maximum.outer(n, n))
    shared = np.outer(slopes, corr[-1, kept] - slopes / 2)
    covariance = corr[np.ix_(kept, kept)] - (shared + shared.T)
    spread = np.sqrt(np.diag(covariance))
    scores = (z[kept] - slopes * z[-1]) / spread / np.sqrt(1 + z[-1] ** 2 / panel_size)
    left = np.clip(covariance / np.outer(spread, spread), -1, 1)
    np.fill_diagonal(left, 1)
    return Conditioned(kept, scores, left, np.square(spread))
