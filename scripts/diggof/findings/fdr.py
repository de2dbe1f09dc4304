"""The false discovery rate. scipy.stats has it too, but takes longer to load than a whole step."""

import numpy as np

from diggof.arrays import Floats


def q_values(p: Floats) -> Floats:
    """Benjamini and Hochberg's, among the p-values that are not NaN."""
    order, q = np.argsort(p)[: np.count_nonzero(~np.isnan(p))], np.full(len(p), np.nan)
    q[order] = np.minimum.accumulate((p[order] * (len(order) / np.arange(1, len(order) + 1)))[::-1])[::-1]
    return np.minimum(q, 1)
