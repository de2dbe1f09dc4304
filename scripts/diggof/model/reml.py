"""Fit a linear or logistic model with one random effect, whose covariance follows the relationships K.

The linear model has variance dispersion × (I + ratio K). The logistic one is fitted by penalized quasi-likelihood
(Breslow and Clayton 1993; Chen et al. 2016): a working trait has variance 1 / weights + ratio K. In both, `ratio`
maximises the restricted likelihood, by steps with the average information (Gilmour et al. 1995).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from diggof.arrays import Bools, Floats
from diggof.errors import InputError
from diggof.model.relationships import Relationships

LEAST_RATIO = 1e-6  # stands for 0, at which the trace in the gradient cannot be had from the whitener
MOST_RATIO = 99.0
_MOST_STEPS = 100
_SETTLED = 0.02  # change in anyone's log odds; Newton's next would be about its square
_LONGEST_MOVE = 2.0
_LEAST_WEIGHT = 1e-12


@dataclass(frozen=True)
class MixedFit:
    ratio: float
    ratio_se: float
    likelihood: float  # restricted, of a linear model, in logs and less a constant
    dispersion: float  # 1 for a binary trait
    predictor: Floats  # the fixed and random effects of each person, at which the weights were taken
    weights: Floats
    residuals: Floats  # Py
    coefficients: Floats
    covariance: Floats  # of the coefficients


def fit_mixed(
    y: Floats,
    design: Floats,
    related: Relationships,
    informative: Bools,
    *,
    binary: bool,
    start: tuple[float, Floats],
    tolerance: float,
) -> MixedFit:
    """Go from `start`, a ratio and a predictor, until ratio / (1 + ratio) is within `tolerance` of its best."""
    (ratio, predictor), last_step, damping = start, 0.0, 1.0
    for _ in range(_MOST_STEPS):
        weights, working = 1.0 * informative, y
        if binary:
            risks = special.expit(predictor)
            variances = np.maximum(risks * (1 - risks), _LEAST_WEIGHT)
            weights, working = variances * informative, predictor + (y - risks) / variances
        fit, step, fitted = _solve(working, design, related, weights, ratio, predictor, free_scale=not binary)
        step = float(np.clip(ratio + step, LEAST_RATIO, min(MOST_RATIO, 4 * ratio + 1))) - ratio
        move = float(np.abs(fitted - predictor)[informative].max()) if binary else 0.0
        if abs(step) < min(tolerance * (1 + ratio) ** 2, 0.05 * (1 + ratio)):
            if move < _SETTLED:
                return fit
            step = 0.0
        if step * last_step < 0 and abs(step) > abs(last_step) / 2:
            damping /= 2
        ratio, last_step = max(ratio + damping * step, LEAST_RATIO), step or last_step
        predictor = predictor + (fitted - predictor) * _LONGEST_MOVE / max(move, _LONGEST_MOVE)
    raise InputError("the mixed model did not converge. Use fewer covariates, or merge small categories.")


def _solve(
    y: Floats,
    design: Floats,
    related: Relationships,
    weights: Floats,
    ratio: float,
    predictor: Floats,
    *,
    free_scale: bool,
) -> tuple[MixedFit, float, Floats]:
    """The linear model at one ratio, the step to a better ratio, and the predictor that the model gives."""
    whitener, trace = related.whitener(ratio, np.sqrt(weights))
    axes, triangle = np.linalg.qr(whitener @ design)
    white = whitener @ y
    along = white @ axes
    white -= axes @ along
    freedom = np.count_nonzero(weights) - design.shape[1]
    dispersion = float(white @ white) / freedom if free_scale else 1.0
    vectors = whitener.T @ np.column_stack([white, axes])
    residuals, basis, images = vectors[:, 0], vectors[:, 1:], related.times(vectors)

    quadratic = float(residuals @ images[:, 0]) / dispersion
    gradient = (quadratic - trace / ratio + float(np.sum(basis * images[:, 1:]))) / 2
    echo = whitener @ images[:, 0]
    total = float(echo @ echo - np.square(echo @ axes).sum()) / dispersion
    information = max(total - free_scale * quadratic**2 / freedom, 1e-9 * total) / 2

    determinants = np.log(whitener.diagonal()[weights > 0]).sum() - np.log(np.abs(triangle.diagonal())).sum()
    likelihood = determinants - freedom * np.log(dispersion) / 2
    inverse = np.linalg.inv(triangle)
    coefficients = inverse @ along
    fit = MixedFit(
        ratio,
        information**-0.5 if related.any_related else np.inf,
        float(likelihood),
        dispersion,
        predictor,
        weights,
        np.ascontiguousarray(residuals),
        coefficients,
        dispersion * inverse @ inverse.T,
    )
    return fit, gradient / information if related.any_related else -ratio, design @ coefficients + ratio * images[:, 0]
