"""A trait's mixed models: with the whole GRM, and with each chromosome left out of it."""

import logging
from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from diggof.arrays import Bools, Floats
from diggof.model.design_matrix import Design, build_design
from diggof.model.glm import Fit, estimates_table, fit_glm
from diggof.model.interface import NullModel
from diggof.model.mixed import MixedNull
from diggof.model.refit import PlainTrait, Refit
from diggof.model.relationships import relationships
from diggof.model.reml import LEAST_RATIO, MOST_RATIO, MixedFit, fit_mixed
from diggof.model.trait_model import GENERAL, WITH_SEX
from diggof.progress import progress
from diggof.structure.grm_file import Grm

log = logging.getLogger(__name__)

_START = 0.5
_FAMILY_SHARES = (0.0, 0.25, 0.5, 0.75, 0.95)
_REPORTED, _LEFT_OUT = 0.0005, 0.002  # tolerances, for the genetic share of the variance


def refit_mixed(trait: PlainTrait, grm: Grm, chromosomes: Collection[str]) -> Refit:
    """Each of `chromosomes` that the GRM can leave out gets a model, with a variance component of its own."""
    whole = _Problem(trait, grm, trait.covariates, trait.fitted)
    whole.choose_family_share()
    fit = whole.fit(None, _START, None, _REPORTED)
    parts: dict[str, NullModel] = {GENERAL: whole.model(None, fit)}
    for name in progress([name for name in grm.left_out if name in chromosomes], "Mixed model", unit="chromosome"):
        parts[name] = whole.model(name, whole.fit(name, fit.ratio, fit.predictor, _LEFT_OUT))
    if trait.with_sex is not None:
        sexed = _Problem(trait, grm, trait.with_sex, trait.fit(trait.with_sex, None))
        sexed.family_share = whole.family_share
        parts[WITH_SEX] = sexed.model(None, sexed.fit(None, fit.ratio, None, _LEFT_OUT))
    if trait.kind == "binary" and fit.ratio > MOST_RATIO / 2:
        log.warning(
            f'Trait "{trait.name}": families all but settle it, so the p-values of its mixed model are rough. '
            "Check for repeated samples, and for a trait that was recorded once for each family."
        )
    estimates = estimates_table(fit.coefficients, fit.covariance, whole.terms)
    return Refit(
        parts, estimates, {"mixed_model": _summary(fit, grm, whole.family_share, binary=trait.kind == "binary")}
    )


def with_covariates(model: MixedNull, covariates: pd.DataFrame, kept: Bools, *, new_family_share: bool) -> MixedNull:
    """The model fitted again among its `kept` people. Choosing the family share anew takes several more fits."""
    kind, values = "binary" if len(model.risks) else "continuous", model.values[kept]
    fit = partial(fit_glm, values, kind)
    trait = PlainTrait("", kind, values, model.people[kept], covariates, None, fit(covariates), fit)
    problem = _Problem(trait, Grm.load(model.grm), covariates, trait.fitted)
    problem.family_share = model.family_share
    if new_family_share:
        problem.choose_family_share()
    return problem.model(model.left_out, problem.fit(model.left_out, model.ratio, None, _LEFT_OUT))


class _Problem:
    """The trait with one set of covariates. People whom those settle keep the weight 0 of the plain fit."""

    def __init__(self, trait: PlainTrait, grm: Grm, covariates: pd.DataFrame, plain: Fit[Any]) -> None:
        self._trait, self._grm, self._binary = trait, grm, trait.kind == "binary"
        self.family_share = 0.0
        self._informative: Bools = plain.model.informative
        self.terms: Design = build_design(covariates[self._informative])
        self._design = np.zeros((len(covariates), len(self.terms.terms)))
        self._design[self._informative] = self.terms.matrix
        self._predictor = np.zeros(len(covariates))
        if self._binary:
            self._predictor[self._informative] = special.logit(plain.model.risks[self._informative])

    def choose_family_share(self) -> None:
        """Causes that the GRM's variants do not tag still make relatives alike, as does a shared home.

        Their share (Zaitlen et al. 2013) counts if it gains more than Akaike's criterion asks. Quasi-likelihoods
        cannot be compared, so a binary trait is taken as linear for this choice.
        """
        best, ratio = -np.inf, _START
        for share in _FAMILY_SHARES if self._grm.dense and len(self._grm.pairs) else ():
            related = relationships(self._grm, None, self._trait.people, share)
            arrays = self._trait.values, self._design, related, self._informative
            fit = fit_mixed(*arrays, binary=False, start=(ratio, self._predictor), tolerance=_LEFT_OUT)
            if (height := fit.likelihood - bool(share)) > best:
                best, ratio, self.family_share = height, fit.ratio, share
            elif fit.likelihood < best:
                break

    def fit(self, left_out: str | None, ratio: float, predictor: Floats | None, tolerance: float) -> MixedFit:
        return fit_mixed(
            self._trait.values,
            self._design,
            relationships(self._grm, left_out, self._trait.people, self.family_share),
            self._informative,
            binary=self._binary,
            start=(ratio, self._predictor if predictor is None else predictor),
            tolerance=tolerance,
        )

    def model(self, left_out: str | None, fit: MixedFit) -> MixedNull:
        risks = special.expit(fit.predictor) if self._binary else np.empty(0)
        related, scale = (str(self._grm.path), left_out, self._trait.people, self.family_share), fit.dispersion**0.5
        residuals = fit.residuals / scale
        return MixedNull(*related, self._design, fit.ratio, fit.weights, residuals, risks, scale, self._trait.values)


def _summary(fit: MixedFit, grm: Grm, family_share: float, *, binary: bool) -> dict[str, Any]:
    """The genetic variance is in the trait's squared units, or in squared log odds. None stands for unknown."""
    ratio, known = 0.0 if fit.ratio <= 2 * LEAST_RATIO else fit.ratio, np.isfinite(fit.ratio_se)
    return {
        "grm": "dense" if grm.dense else "sparse",
        "n_variants": grm.n_variants,
        "n_pairs": None if grm.dense else len(grm.pairs),
        "family_share": family_share if grm.dense else 1.0,
        "leaves_chromosome_out": bool(grm.left_out),
        "genetic_variance": ratio * fit.dispersion,
        "genetic_variance_se": fit.ratio_se if binary and known else None,
        "residual_variance": None if binary else fit.dispersion,
        "heritability": None if binary or not known else ratio / (1 + ratio),
        "heritability_se": None if binary or not known else fit.ratio_se / (1 + ratio) ** 2,
    }
