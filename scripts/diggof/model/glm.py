"""The null GLM: Gaussian, logistic or Poisson, fitted once per trait."""

from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from diggof.arrays import Bools, Floats
from diggof.errors import InputError
from diggof.io.samples.traits import Trait
from diggof.model.design_matrix import Design, build_design
from diggof.model.diagonal import GlmNull, weighted_basis
from diggof.model.interface import NullModel
from diggof.model.newton import Maximum, maximise
from diggof.model.tails.strata import variance_strata

RUNAWAY = 10  # standard error, per standard deviation of a covariate, of an estimate with no finite value
_SETTLED = 1e-9  # a person of smaller fitted variance carries no information
_SPARE_PEOPLE = 5

Model = TypeVar("Model", bound=NullModel, covariant=True)


@dataclass(frozen=True)
class Fit(Generic[Model]):
    model: Model
    estimates: pd.DataFrame  # term, estimate, se
    redundant: list[str]  # constant or collinear terms
    separated: list[str]  # the levels and covariates that settle the trait for some people


def fit(trait: Trait, covariates: pd.DataFrame, offset: Floats | None) -> Fit[GlmNull]:
    return fit_glm(trait.values, trait.kind, covariates, offset)


def fit_glm(y: Floats, kind: str, covariates: pd.DataFrame, offset: Floats | None = None) -> Fit[GlmNull]:
    """Fit the trait on complete covariates. An `offset` is added to the linear predictor.

    Under separation the estimate lies at infinity. That limit is taken exactly: the people whom it
    settles get weight 0, and the rest are fitted alone.
    """
    design, offset = build_design(covariates), np.zeros(len(y)) if offset is None else offset
    redundant = design.redundant
    require_people(len(y), design)
    fitted, separated = without_pure_levels(y, kind, covariates)
    while True:
        if fitted.sum() < _SPARE_PEOPLE or np.ptp(y[fitted]) == 0:
            raise nothing_left(separated)
        if not fitted.all():
            design = build_design(covariates[fitted])
        require_people(int(fitted.sum()), design)
        result = _maximum(y[fitted], kind, design.matrix, offset[fitted])
        means, variances = _moments(kind, design.matrix @ result.estimates + offset[fitted])
        settled = variances < _SETTLED
        if not settled.any():
            break
        errors = np.sqrt(np.diag(result.covariance))
        runaway = [name for name, se in zip(design.sources, errors, strict=True) if not se < RUNAWAY]
        separated += [name for name in dict.fromkeys(runaway) if name != "intercept" and name not in separated]
        fitted[np.flatnonzero(fitted)[settled]] = False
    pearson = np.sum((y[fitted] - means) ** 2 / variances) / (len(means) - len(design.terms))
    dispersion = 1.0 if kind == "binary" else float(pearson)
    if dispersion < 1e-12 * (y.var() if kind == "continuous" else 1):
        raise nothing_left(list(dict.fromkeys(design.sources[1:])))
    if not result.converged:
        raise not_converged()

    residuals = (y[fitted] - means) / np.sqrt(dispersion)
    model = glm_null(design, fitted, residuals, variances, means if kind == "binary" else None)
    model = replace(model, dispersion=dispersion)
    model = replace(model, scale=dispersion**0.5, counts=kind == "count")
    return Fit(model, estimates_table(result.estimates, dispersion * result.covariance, design), redundant, separated)


def _moments(kind: str, predictor: Floats) -> tuple[Floats, Floats]:
    """Each person's mean, and variance before the dispersion."""
    if kind == "continuous":
        return predictor, np.ones(len(predictor))
    if kind == "count":
        return np.exp(predictor), np.exp(predictor)
    risks = special.expit(predictor)
    return risks, risks * special.expit(-predictor)


def _maximum(y: Floats, kind: str, matrix: Floats, offset: Floats) -> Maximum:
    # Orthogonal columns keep the information well conditioned, however alike the covariates are.
    columns, triangle = np.linalg.qr(matrix)
    back = np.linalg.inv(triangle)
    if kind == "continuous":
        return Maximum(back @ ((y - offset) @ columns), back @ back.T, converged=True)

    def evaluate(estimates: Floats) -> tuple[float, Floats, Floats]:
        predictor = columns @ estimates + offset
        means, variances = _moments(kind, predictor)
        height = y @ predictor - (means if kind == "count" else np.logaddexp(0, predictor)).sum()
        return float(height), (y - means) @ columns, (columns.T * variances) @ columns

    level = np.log(y.mean()) if kind == "count" else special.logit(y.mean())
    found = maximise(evaluate, (level - offset) @ columns)
    return Maximum(back @ found.estimates, back @ found.covariance @ back.T, found.converged)


def glm_null(design: Design, fitted: Bools, residuals: Floats, weights: Floats, risks: Floats | None = None) -> GlmNull:
    """The model over everyone, from the design and the values of the `fitted` people."""

    def spread(values: NDArray[Any]) -> NDArray[Any]:
        everyone = np.zeros((*values.shape[:-1], len(fitted)), values.dtype)
        everyone[..., fitted] = values
        return everyone

    basis = weighted_basis(design.matrix, weights)
    if risks is not None:
        return GlmNull(spread(weights), spread(basis), spread(residuals), spread(risks))
    strata = variance_strata(residuals, weights, basis).astype(np.int8)
    return GlmNull(spread(weights), spread(basis), spread(residuals), np.empty(0), spread(strata))


def without_pure_levels(y: Floats, kind: str, covariates: pd.DataFrame) -> tuple[Bools, list[str]]:
    """Who is left once each level that holds only cases, only controls, or no count or event is set aside."""
    left, levels = np.ones(len(y), dtype=bool), list[str]()
    if kind == "continuous":
        return left, levels
    factors = [
        name
        for name, values in covariates.items()
        if isinstance(values.dtype, pd.CategoricalDtype) or values.nunique() == 2
    ]
    before = -1
    while len(levels) != before:
        before = len(levels)
        for name in factors:
            means = pd.Series(y[left]).groupby(covariates[name].to_numpy()[left]).mean()
            for level in means.index[(means == 0) | ((means == 1) & (kind == "binary"))]:
                left &= (covariates[name] != level).to_numpy()
                levels.append(f"{name}={level:g}" if isinstance(level, float) else f"{name}={level}")
    return left, levels


def estimates_table(estimates: Floats, covariance: Floats, design: Design) -> pd.DataFrame:
    """Each term's estimate and standard error, in the units of the sample table."""
    to_units = np.diag(1 / design.spreads)
    to_units[0] -= design.centres / design.spreads
    covariance = to_units @ covariance @ to_units.T
    return pd.DataFrame({"term": design.terms, "estimate": to_units @ estimates, "se": np.sqrt(np.diag(covariance))})


def require_people(n: int, design: Design) -> None:
    if n < len(design.terms) + _SPARE_PEOPLE:
        raise InputError(
            f"{n} people are too few for a model of {len(design.terms)} terms. "
            "Use fewer covariates or PCs, and check that no covariate is a column of IDs."
        )


def nothing_left(names: list[str]) -> InputError:
    return InputError(
        f"the covariates ({', '.join(names[:10])}) predict the trait perfectly, which leaves nothing for "
        "genotypes to explain. Remove the one that restates the trait from `covariates`."
    )


def not_converged() -> InputError:
    return InputError("the null model did not converge. Use fewer covariates, or merge small categories.")
