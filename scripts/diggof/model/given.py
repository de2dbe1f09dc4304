"""A trait's model with one more covariate, a variant, made from the fitted model alone.

A GLM or Cox model is fitted again, as under `condition_on`. A mixed model keeps its variance components and has the
variant projected out. Either way, people with no call at the variant are left out.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import pandas as pd
from scipy import special
from scipy.sparse import csr_array

from diggof.arrays import Bools, Floats
from diggof.model.cox import CoxNull
from diggof.model.cox_fit import fit_cox
from diggof.model.diagonal import GlmNull
from diggof.model.glm import fit_glm
from diggof.model.interface import Block, NullModel, TailCorrection, unexplained
from diggof.model.mixed import MixedNull
from diggof.model.trait_model import TraitModel

_DENSE_CALLS = 1 << 22


def given_variant(model: TraitModel[NullModel], kind: str, dosages: Floats) -> TraitModel[NullModel]:
    """`dosages` are those of the model's people, NaN where missing. A part that cannot be fitted raises InputError."""
    return replace(model, parts=_LazyParts(model.parts, lambda name: _given(model.parts[name], kind, dosages)))


def _given(model: NullModel, kind: str, dosages: Floats) -> NullModel:
    kept = model.informative & ~np.isnan(dosages)
    if isinstance(model, MixedNull):
        return _Projected(model, dosages, kept)
    # Each row of a basis is a mix of the covariates, times the weights. The first is the intercept.
    if isinstance(model, CoxNull):
        covariates = _covariates(model.linear.basis[1:, kept], dosages[kept])
        events = np.rint(model.residuals + model.expected)[kept]
        return _Among(fit_cox(model.last[kept] * 1.0, events, covariates, np.log(model.hazards[kept])).model, kept)
    assert isinstance(model, GlmNull)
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


class _Projected(NullModel):
    """Scores what the variant leaves of each genotype, with each person's variance as the variant changes it."""

    def __init__(self, model: MixedNull, dosages: Floats, kept: Bools) -> None:
        self._model, self._kept = model, kept
        terms = np.vstack([np.where(kept, dosages - dosages[kept].mean(dtype=float), 0), kept - kept.mean()])
        values, vectors = np.linalg.eigh(model.covariance(terms))
        real = values > 1e-10 * values.max()
        self._terms = (vectors[:, real] / np.sqrt(values[real])).T @ terms  # uncorrelated, and of variance 1
        if len(model.risks):
            covariates, risks = _covariates(model.design[kept].T, dosages[kept]), model.risks[kept]
            cases = np.rint(risks + model.residuals[kept])
            weights = fit_glm(cases, "binary", covariates, special.logit(risks)).model.weights
            self._spread = np.ones(len(kept))
            self._spread[kept] = np.sqrt(weights / model.weights[kept])
        else:
            explained = np.square(model.scores(self._terms)).sum() / (len(kept) - model.design.shape[1])
            self._spread = np.full(len(kept), np.sqrt(max(1 - explained, 1e-6)))

    @property
    def informative(self) -> Bools:
        return self._kept & (self._spread > 0)

    def scores(self, block: Block) -> Floats:
        return np.concatenate([self._model.scores(self._left(block[rows])) for rows in _pieces(block)])

    def variances(self, block: Block) -> Floats:
        left = np.concatenate([self._model.variances(self._spread_left(block[rows])) for rows in _pieces(block)])
        total = self._model.variances(block)
        return unexplained(total, total - left)

    def covariance(self, block: Block, other: Block | None = None) -> Floats:
        return self._model.covariance(self._spread_left(block), None if other is None else self._spread_left(other))

    def tail(self) -> TailCorrection | None:
        return self if self._model.correction else None

    def correct(self, block: Block, z: Floats) -> Floats:
        correction = self._model.correction
        assert correction
        return np.concatenate([correction.correct(self._left(block[rows]), z[rows]) for rows in _pieces(block)])

    def _left(self, block: Block) -> Floats:
        rows = _centred((block.toarray() if isinstance(block, csr_array) else block) * self._kept)
        return rows - self._model.covariance(rows, self._terms) @ self._terms

    def _spread_left(self, block: Block) -> Floats:
        """The covariates go first, since a spread that differs between people would bring them back."""
        left = self._left(block)
        return _centred((left - left @ self._covariate_fit @ self._model.design.T) * self._spread)

    @cached_property
    def _covariate_fit(self) -> Floats:
        weighted = self._model.design * self._model.weights[:, None]
        return weighted @ np.linalg.pinv(self._model.design.T @ weighted)


def _centred(rows: Floats) -> Floats:
    return rows - rows.mean(axis=1, keepdims=True)


def _pieces(block: Block) -> list[slice]:
    size = max(_DENSE_CALLS // block.shape[1], 1)
    return [slice(start, start + size) for start in range(0, block.shape[0], size)]


class _LazyParts(Mapping[str, NullModel]):
    """Makes each part of a trait's model when it is first used."""

    def __init__(self, names: Mapping[str, object], make: Callable[[str], NullModel]) -> None:
        self._names, self._make = names, cache(make)

    def __getitem__(self, name: str) -> NullModel:
        return self._make(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
