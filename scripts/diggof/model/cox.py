"""The Cox model of a survival trait, with Breslow's handling of tied times, and its exact score variance.

With e_i a person's relative hazard, a score is the sum over events of the dosage less its e-weighted mean among
those at risk. Its variance is the sum of the dosage's variances among them, less what the covariates explain.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from diggof.arrays import Bools, Floats, Ints
from diggof.model.diagonal import GlmNull, weighted_basis
from diggof.model.effects import Baseline, Firth
from diggof.model.interface import Block, NullModel, TailCorrection, row_products, unexplained
from diggof.model.tails.residual import is_trifling
from diggof.model.tails.solver import CUTOFF


@dataclass(frozen=True, eq=False)
class CoxNull(NullModel):
    residuals: Floats  # each person's events less their expected number
    expected: Floats  # 0 for people at risk at no event, and for those whom the covariates settle
    hazards: Floats  # e
    last: Ints  # the last of the event times at which each person is at risk
    steps: Floats  # (event times,): the events, over the squared sum of e among those at risk
    basis: Floats  # (terms, people): a genotype's products with these are what the covariates explain
    linear: GlmNull  # the residuals as a continuous trait, for the tail correction

    @cached_property
    def informative(self) -> Bools:
        return self.expected > 0

    def tail(self) -> TailCorrection:
        return _CoxTail(self)

    def effects(self, block: Block, u: Floats, variances: Floats, notable: Bools) -> Floats:
        return self._firth.effects(block, u, variances, notable)

    @cached_property
    def _firth(self) -> Firth:
        basis, known = weighted_basis(self.linear.basis.T, self.expected), self.informative
        events = np.bincount(self.last[known], (self.expected + self.residuals)[known]).astype(float)
        baseline = Baseline(self.hazards[known], self.last[known], events)
        return Firth(False, self.expected, self.residuals, self.expected, basis, baseline=baseline)

    def variances(self, block: Block) -> Floats:
        total = row_products(block**2, self.expected[None])[:, 0]
        if isinstance(block, csr_array):
            means = self._sparse_means(block)
        else:
            means = row_products(np.square(self._risk_sums(block)), self.steps[None])[:, 0]
        return unexplained(total, means + np.square(row_products(block, self.basis)).sum(axis=1))

    def covariance(self, block: Block, other: Block | None = None) -> Floats:
        blocks = [block] if other is None else [block, other]
        # Sums over those at risk change only at the times of people whom a block lists.
        listed = [self.last[each.indices] if isinstance(each, csr_array) else self.last for each in blocks]
        times = np.unique(np.concatenate(listed))
        roots = np.sqrt(np.diff(self._cumulative_steps[times], prepend=0))
        explained = [np.hstack([self._risk_sums(each, times) * roots, each @ self.basis.T]) for each in blocks]
        total = (block * self.expected) @ blocks[-1].T
        return np.asarray(
            (total if isinstance(total, np.ndarray) else total.toarray()) - explained[0] @ explained[-1].T
        )

    @cached_property
    def _cumulative_steps(self) -> Floats:
        return np.cumsum(self.steps)

    def _risk_sums(self, block: Block, times: Ints | None = None) -> Floats:
        """(rows, times): Σ e g among those at risk. `times` holds the last time of everyone listed."""
        n, width = block.shape[0], len(self.steps if times is None else times)
        people = block.indices if isinstance(block, csr_array) else slice(None)
        places = self.last[people] if times is None else np.searchsorted(times, self.last[people])
        if isinstance(block, csr_array):
            places += np.repeat(np.arange(n) * width, np.diff(block.indptr))
            leaving = np.bincount(places, block.data * self.hazards[people], n * width)
        else:
            leaving = np.array([np.bincount(places, row * self.hazards, width) for row in block])
        return np.cumsum(leaving.reshape(n, width)[:, ::-1], axis=1, dtype=float)[:, ::-1]

    def _sparse_means(self, block: csr_array) -> Floats:
        """Σ steps × (Σ e g among those at risk)², from each row's carriers in order of time."""
        entries = block.data * self.hazards[block.indices], self.last[block.indices], block.indptr.copy()
        by_time = csr_array(entries, shape=(block.shape[0], len(self.steps)))
        by_time.sum_duplicates()
        sizes, means = np.diff(by_time.indptr), np.zeros(block.shape[0])
        for size in np.unique(sizes[sizes > 0]):  # rows of one size together, so that no sum runs across rows
            rows = np.flatnonzero(sizes == size)
            places = by_time.indptr[rows, None] + np.arange(size)
            at_risk = np.cumsum(by_time.data[places[:, ::-1]], axis=1)[:, ::-1]
            steps = np.diff(self._cumulative_steps[by_time.indices[places]], axis=1, prepend=0)
            means[rows] = (steps * at_risk**2).sum(axis=1)
        return means


@dataclass(frozen=True)
class _CoxTail(TailCorrection):
    """A score that rests on few events is referred to the residuals' own distribution (Bi et al. 2020)."""

    model: CoxNull

    def correct(self, block: Block, z: Floats) -> Floats:
        model, linear, z = self.model, self.model.linear, np.array(z, dtype=float)
        assert linear.correction
        squares = block**2
        with np.errstate(divide="ignore", invalid="ignore"):
            scale = np.abs(z / model.scores(block))
            third, fourth = (row_products(squares * each, model.expected[None])[:, 0] for each in (block, squares))
            rows = np.flatnonzero(np.isfinite(scale) & ~is_trifling(z, third * scale**3, fourth * scale**4))
        if len(rows):
            block = block[rows]
            corrected = linear.correction.correct(block, linear.scores(block) / np.sqrt(linear.variances(block)))
            # Only the exact variance knows how long the carriers were followed, so it limits the evidence. Where
            # they had fewer events than expected it is too large, and their events stand in for it.
            expected, excess = row_products(squares[rows], np.array([model.expected, model.residuals])).T
            limit = np.maximum(np.abs(z[rows]) / np.sqrt(np.clip(1 + excess / expected, 0.25, 1)), CUTOFF)
            z[rows] = np.where(np.isnan(corrected), z[rows], np.clip(corrected, -limit, limit))
        return z
