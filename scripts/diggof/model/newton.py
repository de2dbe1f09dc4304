"""Newton's method for the concave likelihoods of the null models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from diggof.arrays import Floats

_GAIN = 1e-13  # of log likelihood; the step that promises less is the last
_FLAT = 1e-15  # the least curvature, as a share of the largest
_MOST_STEPS = 100


@dataclass(frozen=True)
class Maximum:
    estimates: Floats
    covariance: Floats  # the inverse of the information; huge along a direction in which the likelihood is flat
    converged: bool


def maximise(evaluate: Callable[[Floats], tuple[float, Floats, Floats]], start: Floats) -> Maximum:
    """`evaluate` gives the log likelihood, its gradient and the information. A step that loses is halved."""
    estimates, (height, gradient, information), converged = start, evaluate(start), False
    for _ in range(_MOST_STEPS):
        step = _inverse(information) @ gradient
        converged = bool(step @ gradient < _GAIN)
        for _ in range(60):
            with np.errstate(all="ignore"):
                trial = evaluate(estimates + step)
            if trial[0] >= height - 1e-11 * (1 + abs(height)) and np.isfinite(trial[2]).all():
                break
            step = step / 2
        else:
            break
        estimates, (height, gradient, information) = estimates + step, trial
        if converged:
            break
    return Maximum(estimates, _inverse(information), converged)


def _inverse(information: Floats) -> Floats:
    values, vectors = np.linalg.eigh(information)
    return np.asarray((vectors / np.maximum(values, max(_FLAT * values.max(initial=0), 1e-100))) @ vectors.T)
