"""Effect sizes under the logistic, Poisson and Cox models.

One Newton step from the null model, U / V, is the estimate while the effect is small. For a rare variant in few
cases it is far too large, so such a variant is fitted with the covariates by Firth's (1993) penalised likelihood.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special
from scipy.sparse import csr_array

from diggof.arrays import Bools, Floats, Ints
from diggof.model.interface import Block, row_products

_BIAS = 0.2  # of the single step, in standard errors, from which it will not do
_LEAST_INFORMATION = 1.0  # V; with less, only a variant that stands out is worth a fit
_FEW = 0.1  # the carriers' share of the information, times |z|, up to which the others' likelihood is a parabola
_LARGEST_STEP = 2.0  # of anyone's linear predictor
_TOLERANCE = 1e-4  # in standard errors


@dataclass(frozen=True, eq=False)
class Baseline:
    """Breslow's baseline hazard, estimated anew after a shift of the log hazards, for the people of some weight."""

    hazards: Floats
    last: Ints  # each person's last event time at risk
    events: Floats  # (event times,)

    def expected(self, shifts: Floats) -> Floats:
        hazards = self.hazards * np.exp(shifts)
        return np.asarray(hazards * np.cumsum(self.events / self._at_risk(hazards))[self.last])

    def information_lost(self, shifts: Floats, terms: Floats) -> Floats:
        """What the Poisson model's information on these terms exceeds the partial likelihood's by."""
        hazards = self.hazards * np.exp(shifts)
        means = np.array([self._at_risk(hazards * term) for term in terms]) / self._at_risk(hazards)
        return np.asarray((means * self.events) @ means.T)

    def _at_risk(self, values: Floats) -> Floats:
        return np.cumsum(np.bincount(self.last, values)[::-1], dtype=float)[::-1]


@dataclass(frozen=True, eq=False)
class Firth:
    binary: bool  # else counts or events
    means: Floats
    residuals: Floats  # the trait less its means
    weights: Floats
    basis: Floats
    scale: float = 1.0  # the root of the dispersion
    baseline: Baseline | None = None  # of a Cox model, whose events follow a Poisson model once it is given

    def effects(self, block: Block, u: Floats, variances: Floats, notable: Bools) -> Floats:
        """As `NullModel.effects`."""
        se = self.scale / np.sqrt(variances)
        z = u / np.sqrt(variances)
        beta = z * se
        rows = np.flatnonzero(_bias(z, beta, 2.0) > _BIAS)
        if len(rows):
            part = block[rows]
            squares = part**2
            skew = row_products(squares * part, self._thirds[None]) / row_products(squares, self.weights[None])
            rows = rows[_bias(z[rows], beta[rows], skew[:, 0]) > _BIAS]
        beta[rows] = se[rows] = np.nan
        for row in rows[notable[rows] | (variances[rows] >= _LEAST_INFORMATION)]:
            with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
                beta[row], se[row] = self._fit(*self._row(block, row, z[row]), variances[row])
            if beta[row] * u[row] < 0 and variances[row] < _LEAST_INFORMATION:  # the penalty outweighs the data
                beta[row] = se[row] = np.nan
        return np.array([beta, se])

    @cached_property
    def _thirds(self) -> Floats:
        return self.weights * (1 - 2 * self.means) if self.binary else self.weights

    @cached_property
    def _everyone(self) -> Ints:
        return np.flatnonzero(self.weights > 0)

    @cached_property
    def _shares(self) -> Floats:
        each = self.weights + np.abs(self.residuals)
        return np.asarray(each / each.sum())

    def _row(self, block: Block, row: int, z: float) -> tuple[Ints, Floats]:
        """The people who are fitted one by one, and their dosages."""
        if not isinstance(block, csr_array):
            return self._everyone, block[row, self._everyone]
        listed = slice(block.indptr[row], block.indptr[row + 1])
        people, g = block.indices[listed], block.data[listed]
        if self._shares[people] @ np.minimum(np.abs(g), 1) * abs(z) > _FEW:  # a missing call is no carrier
            return self._everyone, np.bincount(people, g, len(self.weights))[self._everyone].astype(float)
        known = self.weights[people] > 0
        return people[known], g[known]

    def _fit(self, people: Ints, g: Floats, variance: float) -> tuple[float, float]:
        means, residuals, weights = self.means[people], self.residuals[people], self.weights[people]
        terms = np.vstack([self.basis[:, people] / weights, g])
        y, start = means + residuals, special.logit(means) if self.binary else np.log(means)
        # The covariates' information is 1 and their score 0 over everyone, which gives those of the people left out.
        information = (terms * weights) @ terms.T
        rest, rest_score = np.zeros_like(information), np.zeros(len(terms))
        rest[:-1, :-1], rest_score[:-1] = np.eye(len(self.basis)) - information[:-1, :-1], -terms[:-1] @ residuals
        # Relatives and risk sets leave less information than independent people would have.
        loss = (information[-1, -1] - information[-1, :-1] @ information[-1, :-1]) / variance
        baseline = self.baseline if len(people) == len(self._everyone) else None
        mean_of = special.expit if self.binary else np.exp
        estimates, shift = np.zeros(len(terms)), np.zeros(len(people))
        for _ in range(100):
            means = baseline.expected(shift) if baseline else mean_of(start + shift)
            weights = means * (1 - means) if self.binary else means
            inverse = np.linalg.inv(information := (terms * weights) @ terms.T + rest)
            leverages = weights * ((inverse @ terms) * terms).sum(axis=0)
            score = terms @ (y - means + leverages * (0.5 - means * self.binary)) + rest_score - rest @ estimates
            step = inverse @ score
            if self.binary:  # the penalty's own curvature, without which the steps of a lone carrier swing for ever
                step = np.linalg.solve((terms * (weights * (1 + leverages))) @ terms.T + rest, score)
            estimates += step * min(1, _LARGEST_STEP / max(np.abs(step @ terms).max(), 1e-300))
            shift, se = estimates @ terms, np.sqrt(inverse[-1, -1])
            if abs(step[-1]) < _TOLERANCE * se:
                break
        else:
            return np.nan, np.nan
        if not baseline:
            return estimates[-1] * loss, se * np.sqrt(loss) * self.scale
        information -= baseline.information_lost(shift, terms)  # which leaves none on the intercept
        shared = np.linalg.solve(information[:-1, :-1] + 1e-8 * np.eye(len(self.basis)), information[-1, :-1])
        return estimates[-1], (information[-1, -1] - shared @ information[-1, :-1]) ** -0.5


def _bias(z: Floats, beta: Floats, skew: Floats | float) -> Floats:
    """Of the single step, in standard errors, from the next two terms of the score's series in the effect."""
    return np.asarray(np.abs(z) * (np.abs(skew * beta) / 2 + beta**2 / 6))
