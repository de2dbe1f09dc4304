"""The models of independent people: the GLM, and the plain correlation of an LD panel."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from diggof.arrays import Bools, Floats, Ints
from diggof.model.effects import Firth
from diggof.model.interface import Adjustment, Block, NullModel, TailCorrection, row_products, unexplained
from diggof.model.tails.binary import BinaryTail
from diggof.model.tails.projection import Projection, shared_projection
from diggof.model.tails.residual import ResidualTail

_WEIGHTED_CALLS, _LEAST_PEOPLE = 1 << 15, 2048


@dataclass(frozen=True, eq=False)
class DiagonalAdjustment(Adjustment):
    """P = W - B'B."""

    weights: Floats  # the diagonal of W; 0 for people whose trait the covariates settle
    basis: Floats  # B: (terms, people), with B'B = WZ (Z'WZ)^-1 Z'W for the covariates Z

    def variances(self, block: Block) -> Floats:
        total = row_products(block**2, self.weights[None])[:, 0]
        fitted = self._projected(block) if isinstance(block, csr_array) else row_products(block, self.basis)
        return unexplained(total, np.square(fitted).sum(axis=1))

    def covariance(self, block: Block, other: Block | None = None) -> Floats:
        if other is None and isinstance(block, np.ndarray):
            explained = self._projected(block)
            return self._dense_gram(block) - explained @ explained.T
        left, explained = self._weighted(block), self._projected(block)
        right, both = (left, explained) if other is None else (self._weighted(other), self._projected(other))
        if isinstance(right, csr_array) and right.shape[0] == 1:
            right = right.toarray()  # which spares its transposition
        gram = left @ right.T
        return (gram if isinstance(gram, np.ndarray) else gram.toarray()) - explained @ both.T

    @cached_property
    def identity(self) -> bytes:
        return self._projection.identity

    @cached_property
    def _projection(self) -> Projection:
        return shared_projection(self.weights, self.basis)

    @cached_property
    def root_weights(self) -> Floats:
        return np.sqrt(self.weights)

    @cached_property
    def _basis_by_person(self) -> Floats:
        return np.ascontiguousarray(self.basis.T)

    def _dense_gram(self, block: Floats) -> Floats:
        """G W G', some people at a time, as fresh memory for a weighted copy costs more than the product."""
        if self._unweighted:
            return block @ block.T
        gram, step = np.zeros((len(block), len(block))), max(_WEIGHTED_CALLS // len(block), _LEAST_PEOPLE)
        for start in range(0, block.shape[1], step):
            part = block[:, start : start + step] * self.root_weights[start : start + step]
            gram += part @ part.T
        return gram

    def _projected(self, block: Block) -> Floats:
        return block @ (self._basis_by_person if isinstance(block, csr_array) else self.basis.T)

    @cached_property
    def _unweighted(self) -> bool:
        return bool((self.weights == 1).all())

    def _weighted(self, block: Block) -> Block:
        if self._unweighted:
            return block
        if isinstance(block, csr_array):
            return csr_array((block.data * self.root_weights[block.indices], block.indices, block.indptr), block.shape)
        return block * self.root_weights


@dataclass(frozen=True, eq=False)
class GlmNull(DiagonalAdjustment, NullModel):
    residuals: Floats  # divided by the root of the dispersion
    risks: Floats  # fitted probabilities of a binary trait; empty for other traits
    strata: Ints = field(default_factory=lambda: np.empty(0, np.int8))  # people of like variance; empty if all are
    scale: float = 1.0  # the root of the dispersion
    counts: bool = False  # whether this is a Poisson model, whose means are its weights
    dispersion: float = 1.0

    @cached_property
    def informative(self) -> Bools:
        return self.weights > 0

    def tail(self) -> TailCorrection | None:
        if len(self.risks):
            return BinaryTail(self.risks, self.weights, self.basis)
        return ResidualTail(self.residuals, self.weights, self.basis, self.strata if len(self.strata) else None)

    def effects(self, block: Block, u: Floats, variances: Floats, notable: Bools) -> Floats:
        if self.counts or len(self.risks):
            return self._firth.effects(block, u, variances, notable)
        spare = len(self.weights) - len(self.basis)
        unexplained_share = np.maximum(spare - u**2 / variances, 0) / (spare - 1)  # least squares, exactly
        return self.scale * np.array([u / variances, np.sqrt(unexplained_share / variances)])

    @cached_property
    def _firth(self) -> Firth:
        means = self.weights if self.counts else self.risks
        return Firth(not self.counts, means, self.residuals * self.scale, self.weights, self.basis, self.scale)


def weighted_basis(design: Floats, weights: Floats) -> Floats:
    """B, from the covariates as (people, terms)."""
    root = np.sqrt(weights)[:, None]
    return np.ascontiguousarray((np.linalg.qr(root * design)[0] * root).T)


def panel_adjustments(males: Bools) -> tuple[DiagonalAdjustment, DiagonalAdjustment]:
    """Under these, LD is the plain correlation of genotypes: in everyone, and within the sexes for X."""
    n = len(males)
    sexes = [group / np.sqrt(group.sum()) for group in (males, ~males) if group.any()]
    return DiagonalAdjustment(np.ones(n), np.full((1, n), n**-0.5)), DiagonalAdjustment(np.ones(n), np.array(sexes))
