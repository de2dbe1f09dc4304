"""Study design: where a test rejects, how often it does, and what a transformation does to a signal."""

from collections.abc import Sequence
from math import log
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diggof.arrays import Floats
from diggof.engine.arguments import (
    check_method,
    checked_count,
    checked_null,
    checked_number,
    checked_scores,
    checked_test,
    checked_weights,
)
from diggof.engine.prepared import usable_weights
from diggof.engine.regions import Region, region
from diggof.engine.transform import transformation

__all__ = ["Region", "critical_value", "power", "rejection_boundary", "rejection_region", "signal_to_noise"]

SMALLEST_LEVEL = 1e-300
_ENTRIES_AT_ONCE = 1 << 18


def rejection_region(
    corr: ArrayLike,
    test: object = "diggof",
    level: float = 0.05,
    *,
    method: str = "auto",
    sided: int = 2,
    precision: float = 0.03,
    seed: int | Sequence[int] = 0,
    weights: ArrayLike | None = None,
    **settings: Any,
) -> Region:
    """Find the scores at which a test rejects.

    Parameters
    ----------
    corr
        The scores' correlation matrix, (n, n).
    test
        A test, as `set_test` takes it.
    level
        The chance of rejecting when there is no association.
    precision
        The relative error allowed in that chance.
    method, sided, seed, weights, **settings
        As in `set_test`, whose settings include `k0`, `k1` and `transform`.

    Returns
    -------
    Region
        The critical value, the rejection boundary, and `rejects(z)` for many rows of scores at once.
    """
    if not SMALLEST_LEVEL <= checked_number("level", level) < 1:
        raise ValueError(f"level = {level!r} must lie between {SMALLEST_LEVEL} and 1.")
    spec, null = checked_test(test, **settings), checked_null(corr, sided, precision, seed)
    check_method(method, spec, sided)
    n = len(null.corr)
    return region(spec, null, usable_weights(checked_weights(weights, n), n), log(level), method)


def critical_value(corr: ArrayLike, test: object = "diggof", level: float = 0.05, **options: Any) -> float:
    """Find the value of a test's statistic whose p-value is `level`.

    Parameters
    ----------
    corr, test, level, **options
        As in `rejection_region`.

    Returns
    -------
    float
        The test rejects from here up or, if its statistic is itself a p-value, from here down.
    """
    return rejection_region(corr, test, level, **options).critical_value


def rejection_boundary(corr: ArrayLike, test: object = "diggof", level: float = 0.05, **options: Any) -> Floats:
    """Find, for each rank, the largest p-value at which a goodness-of-fit test rejects.

    Parameters
    ----------
    corr, test, level, **options
        As in `rejection_region`.

    Returns
    -------
    numpy.ndarray
        u, (n,): the test rejects if the i-th smallest p-value is u[i - 1] or less, for some i. Under
        truncation by size, p-values below `alpha0` do not count.

    References
    ----------
    Zhang H, Wu Z (2018). Generalized goodness-of-fit tests for correlated data. arXiv:1806.03668.
    """
    return rejection_region(corr, test, level, **options).boundary


def power(
    mean: ArrayLike,
    corr: ArrayLike,
    test: object = "diggof",
    level: float = 0.05,
    *,
    draws: int = 20_000,
    seed: int | Sequence[int] = 0,
    **options: Any,
) -> float:
    """Estimate the chance that a test rejects when the scores follow N(`mean`, `corr`).

    Parameters
    ----------
    mean
        The scores' means, (n,). One causal variant j with a mean score m gives m * corr[j].
    corr, test, level, seed, **options
        As in `rejection_region`.
    draws
        How many sets of scores to simulate. The standard error is at most 0.5 / sqrt(draws).

    Returns
    -------
    float
        The share of the draws that the test rejects.
    """
    matrix = checked_null(corr, seed=seed).corr
    shift, draws = checked_scores(mean, len(matrix), "mean"), checked_count("draws", draws)
    found = rejection_region(matrix, test, level, seed=seed, **options)
    values, vectors = np.linalg.eigh(matrix)
    root = (vectors * np.sqrt(np.maximum(values, 0))).T
    rng, step = np.random.default_rng(seed), max(1, _ENTRIES_AT_ONCE // len(shift))
    batches = (rng.standard_normal((min(step, draws - at), len(shift))) for at in range(0, draws, step))
    return sum(int(found.rejects(shift + noise @ root).sum()) for noise in batches) / draws


def signal_to_noise(
    mean: ArrayLike, corr: ArrayLike, transform: str | None = None, *, bandwidth: int | None = None
) -> Floats:
    """Find each score's mean over its standard deviation after a transformation.

    Parameters
    ----------
    mean, corr
        The scores' means (n,) and correlation matrix (n, n), before it.
    transform
        "decorrelated", "innovated", "banded", or None for no change.
    bandwidth
        The band of "banded"; by default log n, rounded up.

    Returns
    -------
    numpy.ndarray
        The ratios, (n,), with NaN for a score that is left out as collinear with earlier ones.

    References
    ----------
    Hall P, Jin J (2010). Annals of Statistics 38:1686–1732.
    """
    matrix = checked_null(corr).corr
    shift = checked_scores(mean, len(matrix), "mean")
    if transform is None and bandwidth is None:
        return shift
    mapping = transformation(matrix, transform or "banded", bandwidth)
    ratios = np.full(len(shift), np.nan)
    ratios[mapping.kept] = mapping.apply(shift)
    return ratios
