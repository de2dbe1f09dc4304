"""A trait's model with one more covariate, a variant, made from the fitted model alone.

It is fitted again, as under `condition_on`, and people with no call at the variant are left out.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special
from scipy.sparse import csr_array

from diggof.arrays import Bools, Floats
from diggof.errors import InputError
from diggof.model.cox import CoxNull
from diggof.model.cox_fit import fit_cox
from diggof.model.diagonal import GlmNull
from diggof.model.glm import fit_glm
from diggof.model.interface import Block, NullModel, TailCorrection
from diggof.model.mixed import MixedNull
from diggof.model.mixed_fit import with_covariates
from diggof.model.trait_model import LazyParts, TraitModel

_LARGE_EFFECT = 0.01  # a share of the trait's variance


def given_variant(model: TraitModel[NullModel], kind: str, dosages: Floats) -> TraitModel[NullModel]:
    """`dosages` are those of the model's people, NaN where missing. A part that cannot be fitted raises InputError."""
    return replace(model, parts=LazyParts(model.parts, lambda name: _given(model.parts[name], kind, dosages)))


def _given(model: NullModel, kind: str, dosages: Floats) -> NullModel:
    kept = model.informative & ~np.isnan(dosages)
    if isinstance(model, MixedNull):
        lead = np.where(kept, dosages - dosages[kept].mean(dtype=float), 0)[None]
        large = model.scores(lead)[0] ** 2 > _LARGE_EFFECT * kept.sum() * model.variances(lead)[0]
        covariates = _covariates(model.design[kept, 1:].T, dosages[kept])
        return _Among(with_covariates(model, covariates, kept, new_family_share=bool(large)), kept)
    # Each row of a basis is a mix of the covariates, times the weights. The first is the intercept.
    if isinstance(model, CoxNull):
        covariates = _covariates(model.linear.basis[1:, kept], dosages[kept])
        events = np.rint(model.residuals + model.expected)[kept]
        return _Among(fit_cox(model.last[kept] * 1.0, events, covariates, np.log(model.hazards[kept])).model, kept)
    if not isinstance(model, GlmNull) or kind not in ("binary", "continuous", "count"):
        raise InputError(f"The model of a {kind} trait cannot be fitted again from its own terms.")
    weights, residuals = model.weights[kept], model.residuals[kept] * np.sqrt(model.dispersion)
    covariates = _covariates(model.basis[1:, kept] / weights, dosages[kept])
    if kind == "continuous":
        return _Among(fit_glm(residuals, kind, covariates).model, kept)
    means = model.risks[kept] if kind == "binary" else weights
    offset = special.logit(means) if kind == "binary" else np.log(means)
    return _Among(fit_glm(np.round(means + residuals, 6) + 0.0, kind, covariates, offset).model, kept)


def _covariates(rows: Floats, dosages: Floats) -> pd.DataFrame:
    return pd.DataFrame(np.vstack([rows, dosages]).T).add_prefix("term ")


class _Among(NullModel):
    """A model of the `kept` people, which takes everyone's genotypes."""

    def __init__(self, model: NullModel, kept: Bools) -> None:
        self._model, self._kept = model, kept

    @cached_property
    def informative(self) -> Bools:
        informative = self._kept.copy()
        informative[self._kept] = self._model.informative
        return informative

    def scores(self, block: Block) -> Floats:
        return self._model.scores(self._own(block))

    def variances(self, block: Block) -> Floats:
        return self._model.variances(self._own(block))

    def covariance(self, block: Block, other: Block | None = None) -> Floats:
        return self._model.covariance(self._own(block), None if other is None else self._own(other))

    def tail(self) -> TailCorrection | None:
        return self if self._model.correction else None

    def correct(self, block: Block, z: Floats) -> Floats:
        assert self._model.correction
        return self._model.correction.correct(self._own(block), z)

    def _own(self, block: Block) -> Block:
        if self._kept.all():
            return block
        own = block[:, np.flatnonzero(self._kept)]
        return own if isinstance(own, csr_array) else np.ascontiguousarray(own - own.mean(axis=1, keepdims=True))
