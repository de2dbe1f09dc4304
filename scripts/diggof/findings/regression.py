"""Whether a set's genes score higher than others, by generalized least squares.

The weights are the inverse of the LD between genes, with a ridge. Without one, a few pairs of genes that
share nearly all their variants would decide every test, and a signal that spills into a neighbour would cancel.
LD alone understates how alike neighbours are under a polygenic trait, so standard errors come from a covariance
fitted to the scores themselves: a sum of `_components`, by Rao's MINQUE with the same weights.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, sparse

from diggof.arrays import Floats
from diggof.findings.gene_ld import Block, GeneLD

_RIDGE = 0.5
_REGION = 2e6  # bases over which genes may share causal variants
_LEAST_OWN_SHARE = 0.01  # of a gene's variance
_COLLINEAR = 1e-6
_SETS_AT_ONCE = 2000


@dataclass(frozen=True)
class Estimates:
    """For each set, how much higher its genes score. NaN if the covariates leave nothing to compare."""

    beta: Floats
    se: Floats

    @property
    def z(self) -> Floats:
        return self.beta / self.se


class Regression:
    """The genes' `scores` on `covariates` (genes, k) and an intercept. `sizes` count their variants."""

    def __init__(self, scores: Floats, covariates: Floats, sizes: Floats, ld: GeneLD) -> None:
        self._blocks = ld.blocks
        self._weights = [_weights(block) for block in ld.blocks]
        design = np.column_stack([np.ones(len(scores)), covariates])
        design = linalg.orth(design / np.maximum(np.linalg.norm(design, axis=0), 1e-300), _COLLINEAR)
        weighted = self._times(self._weights, design)
        # Rescaled so that the weighted columns are orthonormal to the plain ones.
        scale = np.linalg.inv(np.linalg.cholesky(design.T @ weighted)).T
        self._design, self._weighted_design = design @ scale, weighted @ scale
        self._residuals = self._times(self._weights, scores) - self._weighted_design @ (scores @ self._weighted_design)
        self.degrees_of_freedom = len(scores) - design.shape[1] - 1
        self._spreads = self._fit_spreads(np.sqrt(sizes / sizes.mean()))
        self._spread_design = self._times(self._spreads, self._design)

    def test(self, sets: sparse.csr_array) -> Estimates:
        """Add each row of `sets` (sets, genes), 1 for a member, to the covariates in turn."""
        explained = sets @ self._weighted_design
        total = self._quadratic(self._weights, sets)
        information = total - np.square(explained).sum(axis=1)
        information[information <= _COLLINEAR * total] = np.nan
        adjustment = explained @ (self._design.T @ self._spread_design) - 2 * (sets @ self._spread_design)
        variance = self._quadratic(self._spreads, sets) + (explained * adjustment).sum(axis=1)
        return Estimates(sets @ self._residuals / information, np.sqrt(np.maximum(variance, 1e-300)) / information)

    def shares(self, sets: sparse.csr_array) -> sparse.csr_array:
        """What each member adds to its set's estimate, up to a factor for the set."""
        return sparse.csr_array(sets * self._residuals)

    def _fit_spreads(self, scale: Floats) -> list[Floats]:
        """For each block, the covariance of the weighted residuals."""
        expected: Floats | float = 0.0
        observed: Floats | float = 0.0
        for block, weights in zip(self._blocks, self._weights, strict=True):
            residuals = self._residuals[block.genes]
            parts = list(_components(block, scale))
            products = np.array([weights @ part for part in parts])
            flat, turned = (each.reshape(len(parts), -1) for each in (products, products.transpose(0, 2, 1)))
            expected = expected + (flat @ turned.T).astype(float)
            observed = observed + np.array([residuals @ part @ residuals for part in parts])
        expected = np.asarray(expected) * (1 + 1e-4 * np.eye(len(np.asarray(observed))))
        root = np.linalg.cholesky(expected)
        amounts = optimize.nnls(root.T, linalg.solve_triangular(root, observed, lower=True))[0]
        amounts *= len(scale) / (self.degrees_of_freedom + 1)
        amounts[0] = max(amounts[0], _LEAST_OWN_SHARE * amounts.sum())
        return [
            weights @ np.tensordot(amounts.astype(np.float32), np.array(list(_components(block, scale))), 1) @ weights
            for block, weights in zip(self._blocks, self._weights, strict=True)
        ]

    def _times(self, matrices: list[Floats], values: Floats) -> Floats:
        product = np.empty(values.shape)
        for block, matrix in zip(self._blocks, matrices, strict=True):
            product[block.genes] = matrix @ values[block.genes]
        return product

    def _quadratic(self, matrices: list[Floats], sets: sparse.csr_array) -> Floats:
        """x'Mx for each row x of `sets`."""
        by_gene, sums = sets.tocsc(), np.zeros(sets.shape[0])
        for block, matrix in zip(self._blocks, matrices, strict=True):
            members, doubled = by_gene[:, block.genes].tocsr(), matrix.astype(float)
            for start in range(0, len(sums), _SETS_AT_ONCE):
                some = members[start : start + _SETS_AT_ONCE]
                sums[start : start + _SETS_AT_ONCE] += some.multiply(some @ doubled).sum(axis=1)
        return sums


def _weights(block: Block) -> Floats:
    working = (1 - _RIDGE) * block.corr + _RIDGE * np.eye(len(block.genes))
    inverse = linalg.cho_solve(linalg.cho_factor(working), np.eye(len(working)))
    return ((inverse + inverse.T) / 2).astype(np.float32)


def _components(block: Block, scale: Floats) -> Iterator[Floats]:
    """A gene's own noise; LD; close LD; what large genes have in excess; and what a region shares."""
    yield np.eye(len(block.genes), dtype=np.float32)
    yield block.corr
    yield np.square(block.corr)
    yield block.corr * np.outer(scale[block.genes], scale[block.genes]).astype(np.float32)
    yield np.maximum(1 - np.abs(block.distance - block.distance[:, None]) / _REGION, 0).astype(np.float32)
