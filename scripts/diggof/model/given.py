"""A fitted model with one more covariate, a variant, by projection and with no new fit.

This is exact for a linear model, mixed or not, and true to first order in the variant's effect for the others.
People with no call at the variant are left out, as they are by `condition_on`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_array

from diggof.arrays import Bools, Floats
from diggof.model.interface import Block, NullModel, TailCorrection, unexplained
from diggof.model.trait_model import TraitModel

_DENSE_CALLS = 1 << 22


class GivenVariant(NullModel):
    """`linear` says that the residuals' variance was estimated, so that it falls by what the variant explains."""

    def __init__(self, model: NullModel, dosages: Floats, *, linear: bool) -> None:
        self._model, self._called = model, ~np.isnan(dosages)
        terms = np.nan_to_num(dosages - np.nanmean(dosages, dtype=float))[None]
        if not self._called.all():
            terms = np.vstack([terms, self._called - self._called.mean()])
        values, vectors = np.linalg.eigh(model.covariance(terms))
        kept = values > 1e-10 * values.max()
        self._terms = (vectors[:, kept] / np.sqrt(values[kept])).T @ terms  # uncorrelated, and of variance 1
        self._z = model.scores(self._terms)
        explained = self._z @ self._z / np.count_nonzero(model.informative) if linear else 0
        self._scale = max(1 - explained, 1e-6) ** -0.5

    @cached_property
    def informative(self) -> Bools:
        return self._model.informative & self._called

    def scores(self, block: Block) -> Floats:
        block = self._masked(block)
        return self._scale * (self._model.scores(block) - self._slopes(block) @ self._z)

    def variances(self, block: Block) -> Floats:
        block = self._masked(block)
        return unexplained(self._model.variances(block), np.square(self._slopes(block)).sum(axis=1))

    def covariance(self, block: Block, other: Block | None = None) -> Floats:
        block, other = self._masked(block), None if other is None else self._masked(other)
        slopes = self._slopes(block)
        return self._model.covariance(block, other) - slopes @ (slopes if other is None else self._slopes(other)).T

    def tail(self) -> TailCorrection | None:
        return self if self._model.correction else None

    def correct(self, block: Block, z: Floats) -> Floats:
        """The first model's correction, for what the variant leaves of each row."""
        assert self._model.correction
        corrected, size = np.empty(len(z)), max(_DENSE_CALLS // block.shape[1], 1)
        for start in range(0, len(z), size):
            rows = self._masked(block[start : start + size])
            left = (rows.toarray() if isinstance(rows, csr_array) else rows) - self._slopes(rows) @ self._terms
            left -= left.mean(axis=1, keepdims=True)
            corrected[start : start + size] = self._model.correction.correct(left, z[start : start + size])
        return corrected

    def _slopes(self, block: Block) -> Floats:
        return self._model.covariance(block, self._terms)

    def _masked(self, block: Block) -> Block:
        if self._called.all():
            return block
        if isinstance(block, csr_array):
            return csr_array((block.data * self._called[block.indices], block.indices, block.indptr), block.shape)
        masked = block * self._called
        return masked - masked.mean(axis=1, keepdims=True)


class LazyParts(Mapping[str, NullModel]):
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


def given_variant(model: TraitModel[NullModel], dosages: Floats, *, linear: bool) -> TraitModel[NullModel]:
    """`dosages` are those of the model's people, NaN where missing."""
    return replace(
        model, parts=LazyParts(model.parts, lambda name: GivenVariant(model.parts[name], dosages, linear=linear))
    )
