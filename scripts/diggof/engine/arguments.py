"""Checks of the arguments that the public functions share."""

from collections.abc import Sequence
from math import isnan
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diggof.arrays import Floats
from diggof.engine.correlation import checked_correlation
from diggof.engine.pvalues.methods import METHODS, supports
from diggof.engine.pvalues.problem import Null
from diggof.engine.spec import TestSpec, parse_test
from diggof.errors import NotApplicableError

LARGEST_SCORE = 1e8  # statistics are searched for only up to here
FINEST_PRECISION = 1e-3


def checked_null(
    corr: ArrayLike,
    sided: int = 2,
    precision: float = 0.1,
    seed: int | Sequence[int] = 0,
    threshold: float | None = None,
) -> Null:
    """The null distribution N(0, corr), with rounding noise in `corr` repaired."""
    if isinstance(sided, bool) or sided not in (1, 2):
        raise ValueError(f"sided = {sided!r} must be 1 or 2.")
    if not FINEST_PRECISION <= checked_number("precision", precision) <= 1:
        raise ValueError(f"precision = {precision!r} must lie between {FINEST_PRECISION} and 1.")
    if threshold is not None and not 0 < checked_number("threshold", threshold) <= 1:
        raise ValueError(f"threshold = {threshold!r} must be a p-value above 0.")
    parts: Any = seed if isinstance(seed, list | tuple | np.ndarray) else [seed]
    if not all(isinstance(part, int | Integral) and int(part) >= 0 for part in parts):
        raise ValueError(f"seed = {seed!r} must be a whole number from 0, or a list of them.")
    matrix, factor = checked_correlation(_numbers("corr", corr), sided)
    return Null(matrix, factor, int(sided), float(precision), seed, threshold)


def checked_test(test: object, *, k0: Any = 1, **settings: Any) -> TestSpec:
    """The default k0 = 1 leaves each test its own first ranks, which for digGOF are 1 and 2."""
    return parse_test(test, k0=None if isinstance(k0, int) and k0 == 1 else k0, **settings)


def checked_scores(z: ArrayLike, n: int, name: str = "z") -> Floats:
    """Finite float64 values (n,)."""
    scores = _numbers(name, z).astype(float)
    if scores.shape != (n,):
        raise ValueError(f"{name} has shape {scores.shape}, but corr has shape {(n, n)}, so it must be {(n,)}.")
    if not np.abs(scores).max() <= LARGEST_SCORE:
        at = np.argmin(np.abs(scores) <= LARGEST_SCORE)
        raise ValueError(f"{name}[{at}] is {scores[at]:g}. Use finite numbers, of size {LARGEST_SCORE:g} at most.")
    return scores


def checked_weights(weights: ArrayLike | None, n: int) -> Floats | None:
    """Finite values (n,) from 0 up, not all of them 0."""
    if weights is None:
        return None
    values = _numbers("weights", weights).astype(float)
    if values.shape != (n,):
        raise ValueError(f"weights has shape {values.shape}, but corr has shape {(n, n)}, so it must be {(n,)}.")
    if not (usable := np.isfinite(values) & (values >= 0)).all():
        at = np.argmin(usable)
        raise ValueError(f"weights[{at}] is {values[at]:g}. Use finite numbers from 0 up.")
    if not values.any():
        raise ValueError("weights are all 0. Give at least one input a weight above 0.")
    return values


def checked_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, float | Real) or isnan(value):
        raise ValueError(f"{name} = {value!r} must be a number.")
    return float(value)


def checked_count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ValueError(f"{name} = {value!r} must be a whole number from 1.")
    return int(value)


def check_method(method: str, spec: TestSpec, sided: int) -> None:
    """Stop unless the method can give this test's p-value."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    if not supports(method, spec):
        raise NotApplicableError(f'The method {method!r} cannot give a p-value for the test {spec.name!r}. Use "auto".')
    if sided == 1 and spec.entry.two_sided_only:
        raise NotApplicableError(f"sided = 1 does not apply to {spec.kind!r}, which is defined for two-sided inputs.")


def _numbers(name: str, values: ArrayLike) -> Floats:
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries. Leave those inputs out.")
    try:
        array = np.asarray(values)
        if array.dtype.kind == "f":
            return array
        if array.dtype.kind in "iuO":
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be an array of real numbers, not {values!r:.80}.")
