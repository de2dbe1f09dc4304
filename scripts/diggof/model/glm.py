"""The null GLM: Gaussian, logistic or Poisson, fitted once per trait."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from diggof.arrays import Bools, Floats
from diggof.errors import InputError
from diggof.model.design_matrix import Design, build_design
from diggof.model.diagonal import GlmNull

_FAMILIES = {"continuous": families.Gaussian, "binary": families.Binomial, "count": families.Poisson}
_SETTLED = 1e-9  # a person of smaller fitted variance carries no information
_RUNAWAY = 10  # standard error, per standard deviation of a covariate, of an estimate with no finite value
_SPARE_PEOPLE = 5


@dataclass(frozen=True)
class Fit:
    model: GlmNull
    estimates: pd.DataFrame  # term, estimate, se
    redundant: list[str]  # constant or collinear terms
    separated: list[str]  # the levels and covariates that settle the trait for some people


def fit_glm(y: Floats, kind: str, covariates: pd.DataFrame) -> Fit:
    """Fit the trait on complete covariates.

    Under separation the estimate lies at infinity. That limit is taken exactly: the people whom it
    settles get weight 0, and the rest are fitted alone.
    """
    design = build_design(covariates)
    redundant = design.redundant
    _require_people(len(y), design)
    fitted, separated = _without_pure_levels(y, kind, covariates)
    while True:
        if fitted.sum() < _SPARE_PEOPLE or np.ptp(y[fitted]) == 0:
            raise _nothing_left(separated)
        if not fitted.all():
            design = build_design(covariates[fitted])
        result = _irls(y[fitted], kind, design)
        variances = result.family.variance(result.mu)
        settled = variances < _SETTLED
        if not settled.any():
            break
        runaway = [name for name, se in zip(design.sources, result.bse, strict=True) if not se < _RUNAWAY]
        separated += [name for name in dict.fromkeys(runaway) if name != "intercept" and name not in separated]
        fitted[np.flatnonzero(fitted)[settled]] = False
    if kind == "continuous" and result.scale < 1e-12 * y.var():
        raise _nothing_left(list(dict.fromkeys(design.sources[1:])))
    if kind != "continuous" and not result.converged:
        raise InputError("the null model did not converge. Use fewer covariates, or merge small categories.")

    residuals, weights, risks = np.zeros(len(y)), np.zeros(len(y)), y.copy()
    residuals[fitted] = (y[fitted] - result.mu) / np.sqrt(result.scale)
    weights[fitted], risks[fitted] = variances, result.mu
    root = np.sqrt(variances)[:, None]
    basis = np.zeros((len(design.terms), len(y)))
    basis[:, fitted] = (np.linalg.qr(root * design.matrix)[0] * root).T
    model = GlmNull(weights, basis, residuals, risks if kind == "binary" else np.empty(0))
    return Fit(model, _estimates(result, design), redundant, separated)


def _irls(y: Floats, kind: str, design: Design) -> Any:
    _require_people(len(y), design)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # statsmodels' own words on separation, which the caller handles
        glm = GLM(y, design.matrix, family=_FAMILIES[kind]())
        iterations = 2 if kind == "continuous" else 100
        return glm.fit(maxiter=iterations, tol=1e-11, rtol=1e-14, scale=None if kind == "binary" else "X2")


def _without_pure_levels(y: Floats, kind: str, covariates: pd.DataFrame) -> tuple[Bools, list[str]]:
    """Who is left once each level that holds only cases, only controls or only zero counts is set aside."""
    left, levels = np.ones(len(y), dtype=bool), list[str]()
    factors = [
        name
        for name, values in covariates.items()
        if isinstance(values.dtype, pd.CategoricalDtype) or values.nunique() == 2
    ]
    before = -1
    while kind != "continuous" and len(levels) != before:
        before = len(levels)
        for name in factors:
            means = pd.Series(y[left]).groupby(covariates[name].to_numpy()[left]).mean()
            for level in means.index[(means == 0) | ((means == 1) & (kind == "binary"))]:
                left &= (covariates[name] != level).to_numpy()
                levels.append(f"{name}={level:g}" if isinstance(level, float) else f"{name}={level}")
    return left, levels


def _estimates(result: Any, design: Design) -> pd.DataFrame:
    to_units = np.diag(1 / design.spreads)
    to_units[0] -= design.centres / design.spreads
    covariance = to_units @ result.cov_params() @ to_units.T
    return pd.DataFrame(
        {"term": design.terms, "estimate": to_units @ result.params, "se": np.sqrt(np.diag(covariance))}
    )


def _require_people(n: int, design: Design) -> None:
    if n < len(design.terms) + _SPARE_PEOPLE:
        raise InputError(
            f"{n} people are too few for a model of {len(design.terms)} terms. "
            "Use fewer covariates or PCs, and check that no covariate is a column of IDs."
        )


def _nothing_left(names: list[str]) -> InputError:
    return InputError(
        f"the covariates ({', '.join(names[:10])}) predict the trait perfectly, which leaves nothing for "
        "genotypes to explain. Remove the one that restates the trait from `covariates`."
    )
