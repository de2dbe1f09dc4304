"""The linear or logistic mixed model, as scores and LD use it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from diggof.arrays import Bools, Floats, Ints
from diggof.model.diagonal import GlmNull, weighted_basis
from diggof.model.interface import Block, NullModel, TailCorrection, row_products, unexplained
from diggof.model.relationships import Whitener, relationships, whiten
from diggof.model.tails.strata import variance_strata
from diggof.structure.grm_file import Grm


@dataclass(frozen=True, eq=False)
class MixedNull(NullModel):
    """P = A'A - B'B, where A'A is the inverse of 1 / weights + ratio K, and B carries the covariates.

    A is as large as the GRM and differs by trait and chromosome, so it is formed when first needed, not stored.
    """

    grm: str  # the path of its file
    left_out: str | None
    people: Ints
    family_share: float
    design: Floats  # (people, terms)
    ratio: float
    weights: Floats
    residuals: Floats  # Py, divided by the root of the dispersion
    risks: Floats  # of a binary trait, given each person's random effect; empty for a continuous one
    scale: float  # the root of the dispersion
    values: Floats  # the trait, from which the model is fitted again with a lead variant

    @cached_property
    def informative(self) -> Bools:
        return self.weights > 0

    def variances(self, block: Block) -> Floats:
        white = whiten(block, self._transposed)
        total = row_products(white**2, np.ones((1, len(self.people))))[:, 0]
        return unexplained(total, np.square(row_products(block, self._basis)).sum(axis=1))

    def covariance(self, block: Block, other: Block | None = None) -> Floats:
        left, explained = self._factors(block)
        right, both = (left, explained) if other is None else self._factors(other)
        gram = left @ right.T
        return (gram if isinstance(gram, np.ndarray) else gram.toarray()) - explained @ both.T

    def tail(self) -> TailCorrection | None:
        """The shape of the tail is that among independent people with these risks or residuals, as in SAIGE.

        Its spread is this model's, since the correction takes a z that is already standardised.
        """
        plain = self._among_independent
        if len(self.risks):
            return plain.tail()
        residuals = self.residuals * np.sqrt((len(self.people) - len(plain.basis)) / np.square(self.residuals).sum())
        strata = variance_strata(residuals, self.weights, plain.basis)
        return GlmNull(self.weights, plain.basis, residuals, self.risks, strata).tail()

    def effects(self, block: Block, u: Floats, variances: Floats, notable: Bools) -> Floats:
        if len(self.risks):
            return self._among_independent.effects(block, u, variances, notable)
        return self.scale * np.array([u / variances, variances**-0.5])

    @cached_property
    def _among_independent(self) -> GlmNull:
        return GlmNull(self.weights, weighted_basis(self.design, self.weights), self.residuals, self.risks)

    @cached_property
    def _transposed(self) -> Whitener:
        related = relationships(Grm.load(self.grm), self.left_out, self.people, self.family_share)
        whitener = related.whitener(self.ratio, np.sqrt(self.weights))[0]
        return whitener.T.tocsr() if isinstance(whitener, csr_array) else whitener.T

    @cached_property
    def _basis(self) -> Floats:
        axes = np.linalg.qr(self._transposed.T @ self.design)[0]
        return np.ascontiguousarray((self._transposed @ axes).T)

    @cached_property
    def _basis_by_person(self) -> Floats:
        return np.ascontiguousarray(self._basis.T)

    def _factors(self, block: Block) -> tuple[Block, Floats]:
        return whiten(block, self._transposed), block @ self._basis_by_person
