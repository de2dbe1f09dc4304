"""Check a correlation matrix, repair its rounding noise, and factor it even if it is singular."""

from math import sqrt

import numpy as np
from scipy.linalg.lapack import dpstrf

from diggof.arrays import Floats

ENTRY_NOISE = 6e-3  # a little more than rounding to two decimals leaves
LARGEST_REPAIR = 0.05
SMALLEST_VARIANCE = 1e-5  # of an input given the others; less is taken as none
FACTOR_ERROR = 2e-4


def checked_correlation(corr: Floats, sided: int) -> tuple[Floats, Floats]:
    """The repaired matrix (n, n), and the float32 factor (n, rank) that `Null` describes."""
    corr = _tidy(corr)
    factor, error = _factor(corr, sided)
    if error > FACTOR_ERROR:
        corr = _without_negative_eigenvalues(corr)
        factor, _ = _factor(corr, sided)
    return corr, factor


def _tidy(corr: Floats) -> Floats:
    """A symmetric float64 copy with a unit diagonal and entries in [-1, 1]."""
    if corr.ndim != 2 or corr.shape[0] != corr.shape[1] or not corr.size:
        raise ValueError(f"corr has shape {corr.shape}. It must be a square matrix of one row or more.")
    tidy = np.abs(corr, dtype=float)
    if not tidy.max() <= 1 + ENTRY_NOISE:
        i, j = np.argwhere(~(tidy <= 1 + ENTRY_NOISE))[0]
        raise ValueError(f"corr[{i}, {j}] is {corr[i, j]:g}. Correlations lie between -1 and 1.")
    i = corr.diagonal().argmin()
    if corr[i, i] < 1 - ENTRY_NOISE:
        raise ValueError(f"corr[{i}, {i}] is {corr[i, i]:g}. A correlation matrix has 1 on its diagonal.")
    np.subtract(corr, corr.T, out=tidy)
    if tidy.max() > 2 * ENTRY_NOISE:
        i, j = divmod(tidy.argmax(), len(corr))
        raise ValueError(
            f"corr[{i}, {j}] is {corr[i, j]:g} but corr[{j}, {i}] is {corr[j, i]:g}. It must be symmetric."
        )
    np.add(corr, corr.T, out=tidy)
    tidy *= 0.5
    tidy.clip(-1.0, 1.0, out=tidy)
    tidy.flat[:: len(corr) + 1] = 1.0
    return tidy


def _factor(corr: Floats, sided: int) -> tuple[Floats, float]:
    """A pivoted Cholesky factor, and the largest error in its square.

    Inputs are first put in an order, and given signs, that follow from the matrix alone. So shuffling or
    recoding them changes no draw, unless the matrix has ties that leave the choice open.
    """
    order = np.einsum("ij,ij->i", corr, corr).argsort(kind="stable")[::-1]
    work = corr.take(order, axis=0).take(order, axis=1)
    if sided == 2:
        signs = np.copysign(1.0, work[0])
        work *= signs
        work *= signs[:, None]
    lower, pivots, rank, _ = dpstrf(work.T, tol=SMALLEST_VARIANCE, lower=True, overwrite_a=True)
    factor = lower[:, :rank].astype(np.float32, order="C")
    factor *= np.tri(len(corr), rank, dtype=bool)
    if rank == len(corr):
        return factor, 0.0
    rest = pivots[rank:] - 1
    left = corr.take(order[rest], axis=0).take(order[rest], axis=1)
    if sided == 2:
        left *= signs[rest]
        left *= signs[rest, None]
    left -= factor[rank:] @ factor[rank:].T
    return factor, float(np.abs(left, out=left).max())


def _without_negative_eigenvalues(corr: Floats) -> Floats:
    values, vectors = np.linalg.eigh(corr)
    negative = vectors[:, values < 0] * np.sqrt(-values[values < 0])
    change = negative @ negative.T
    # Independent errors in the entries move eigenvalues by about their size times sqrt(n).
    if values[0] < -1.2 * ENTRY_NOISE * sqrt(len(corr)) or change.max(initial=0.0) > LARGEST_REPAIR:
        raise ValueError(
            f"corr has the eigenvalue {values[0]:.3g}, too far below 0 to be rounding noise, so it is no "
            "correlation matrix. Compute all its entries from the same people."
        )
    change += corr
    scale = 1 / np.sqrt(change.diagonal())
    return _tidy(change * scale * scale[:, None])
