"""The correlation of a gene's scores: LD, weighted and adjusted for the covariates."""

import numpy as np
from scipy.sparse import csr_array, vstack

from diggof.arrays import Floats, Ints
from diggof.model.interface import Adjustment, Block
from diggof.scores.dosages import Selection

_HELD_CALLS = 1 << 25  # of dense rows at once; a larger gene is read in pairs of pieces
_THINNING_WINDOW = 128  # variants


def correlation(selection: Selection, model: Adjustment, extra: Block | None = None) -> Floats:
    """The correlation, in single precision, of the scores of the selected rows and then of the row `extra`."""
    n = len(selection.rows) + (extra is not None)
    if n < 2:
        return np.ones((n, n), np.float32)
    covariance, pieces = np.empty((n, n)), selection.pieces(_HELD_CALLS)

    def fill(places: Ints, others: Ints, values: Floats) -> None:
        if values.shape == covariance.shape:
            covariance[:] = values
        else:
            covariance[np.ix_(places, others)], covariance[np.ix_(others, places)] = values, values.T

    last = np.array([n - 1])
    for number, piece in enumerate(pieces):
        block = selection.read(piece).block
        if isinstance(block, csr_array) and isinstance(extra, csr_array):  # one product serves both
            both = np.append(piece, last)
            fill(both, both, model.covariance(vstack([block, extra], format="csr")))
            continue
        fill(piece, piece, model.covariance(block))
        for earlier in pieces[:number]:
            fill(earlier, piece, model.covariance(selection.read(earlier).block, block))
        if extra is not None:
            fill(piece, last, model.covariance(block, extra))
    if extra is not None:
        fill(last, last, model.covariance(extra))
    scale = np.diag(covariance) ** -0.5
    covariance *= scale
    covariance *= scale[:, None]
    corr = covariance.astype(np.float32)
    corr += corr.T  # the two halves may differ by rounding
    corr /= 2
    np.fill_diagonal(corr, 1)
    return corr


def least_redundant(selection: Selection, model: Adjustment, count: int) -> Ints:
    """Places of the `count` variants least correlated with any of those just before them.

    The trait plays no part, so the null distribution of those kept is unchanged.
    """
    places, redundancy = np.arange(len(selection.rows)), np.zeros(len(selection.rows))
    for start in range(0, len(places), _THINNING_WINDOW):
        first, stop = max(0, start - _THINNING_WINDOW), start + _THINNING_WINDOW
        corr = correlation(selection[places[first:stop]], model)
        redundancy[start:stop] = np.abs(np.tril(corr, -1)).max(axis=1)[start - first :]
    return np.sort(np.argsort(redundancy, kind="stable")[:count])
