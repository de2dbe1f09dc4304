"""The saddlepoint correction of a binary trait's scores (Dey et al. 2017)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyder, polyval
from scipy import sparse, special

from diggof.arrays import Bools, Floats, Ints
from diggof.model.interface import Block, TailCorrection
from diggof.model.tails.projection import Carriers, Moments, shared_projection
from diggof.model.tails.solver import CUTOFF, log_tail, normal_size, row_sums, solve_tails

# The series of the cumulant function converges for tilts t·g up to π. Up to this, its terms fall fivefold each.
SMALL_TILT = 0.6
SERIES_ORDER = 10
_TOLERANCE = 1e-4  # of z, for what the sparse form leaves out


class BinaryTail(TailCorrection):
    """For the score Σ g_i (y_i - μ_i) of adjusted dosages g, with independent y_i ~ Bernoulli(μ_i).

    A z beyond CUTOFF becomes the z of the same sign whose two-sided p-value is the sum of both saddlepoint tails.
    """

    def __init__(self, risks: Floats, weights: Floats, basis: Floats) -> None:
        self._projection = shared_projection(weights, basis)
        self._people = slice(None) if (weights > 0).all() else np.flatnonzero(weights > 0)
        self._risks = np.where(weights > 0, risks, 0.5)
        self._logits = special.logit(self._risks)
        self._coefficients = _series_coefficients(self._risks) * (weights > 0)

    def correct(self, block: Block, z: Floats) -> Floats:
        size, log_p = np.abs(z), np.full(len(z), np.nan)
        rows = np.flatnonzero(size > CUTOFF)
        if isinstance(block, sparse.csr_array):
            for some, carriers in self._projection.sparse(block, rows):
                log_p[some] = self._sparse_log_p(carriers, size[some])
        for some, adjusted in self._projection.dense(block, rows[np.isnan(log_p[rows])]):
            log_p[some] = [self._dense_log_p(g, score) for g, score in zip(adjusted, size[some], strict=True)]
        return np.where(np.isfinite(log_p), np.copysign(normal_size(log_p), z), z)

    @cached_property
    def _moments(self) -> list[Moments]:
        return [self._projection.moments(each) for each in self._coefficients]

    @cached_property
    def _extremes(self) -> tuple[Floats, float]:
        """The largest size of each direction, and the largest length of a person's directions."""
        directions = self._projection.directions()
        return np.abs(directions).max(axis=1), float(np.linalg.norm(directions, axis=0).max())

    def _sparse_log_p(self, rows: Carriers, scores: Floats) -> Floats:
        """Carriers count one by one, and the rest through a series. NaN where its error may pass the tolerance."""
        series, power = np.zeros((SERIES_ORDER + 1, len(scores))), rows.fitted.copy()
        for order, (each, moments) in enumerate(zip(self._coefficients, self._moments, strict=True), 2):
            power *= rows.fitted
            series[order] = (-1) ** order * (moments.power_sums(rows, order) - rows.sum(power * each[rows.people]))
        spread = np.square(rows.loadings).sum(axis=1)
        widths, length = self._extremes
        largest = np.minimum((np.abs(rows.loadings) * widths).sum(axis=1), np.sqrt(spread) * length)
        cumulants = _Bernoulli(rows.sizes, rows.values, self._risks[rows.people], self._logits[rows.people], series)
        tails = solve_tails(cumulants, scores, SMALL_TILT / (np.abs(rows.mean) + largest))
        log_p = np.logaddexp(*tails.log_p)
        error = (np.exp(tails.log_p - log_p) * tails.tilt**3).sum(axis=0) * largest * spread / 6
        return np.where(tails.solved & (error < _TOLERANCE * scores), log_p, np.nan)

    def _dense_log_p(self, g: Floats, score: float) -> float:
        if np.abs(g).max() * score < SMALL_TILT:
            return self._log_p_by_series(g, score)
        g = g[self._people]
        return float(np.logaddexp(self._log_tail(g, score), self._log_tail(-g, score)))

    def _log_p_by_series(self, g: Floats, score: float) -> float:
        """Both tails from one pass over the people, which serves nearly all common variants of a large cohort."""
        series, power = [0.0, 0.0], g.copy()
        for coefficients in self._coefficients:
            power *= g
            series.append(float(power @ coefficients))
        tails = np.array([_series_saddlepoint(series, side) for side in (float(score), -float(score))])
        return float(np.logaddexp(*log_tail(*tails.T)))

    def _log_tail(self, g: Floats, score: float) -> float:
        """log P(S >= score), where S has variance 1."""
        risks, logits = self._risks[self._people], self._logits[self._people]
        mean = float(g @ risks)
        largest = np.maximum(g, 0).sum() - mean
        if score > largest * (1 + 1e-6):
            return -np.inf
        if score > largest * (1 - 1e-6):  # the saddlepoint is at infinity, and one outcome is the tail
            counts = np.abs(g) > 1e-9 * np.abs(g).max()
            return float(np.log(np.where(g > 0, risks, 1 - risks)[counts]).sum())
        t, curvature = _saddlepoint(g, logits, score + mean, start=score)
        cumulant = (np.logaddexp(0, logits + t * g) + np.log1p(-risks)).sum() - t * mean
        return float(log_tail(*np.array([t, t * score - cumulant, curvature])))


@dataclass(frozen=True)
class _Bernoulli:
    """The carriers' own cumulant functions, and a polynomial for everyone else."""

    sizes: Ints
    values: Floats
    risks: Floats
    logits: Floats
    series: Floats  # (orders, rows)

    def at(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        shift = np.repeat(t, self.sizes, axis=1) * self.values
        logits = self.logits + shift
        odds = np.exp(-np.abs(logits))
        lesser = odds / (1 + odds)
        terms = (
            np.maximum(logits, 0) + np.log((1 + odds) * (1 - self.risks)) - shift * self.risks,
            (np.where(logits > 0, 1 - lesser, lesser) - self.risks) * self.values,
            lesser * (1 - lesser) * self.values**2,
        )
        value, slope, curvature = (
            row_sums(each, self.sizes) + polyval(t, polyder(self.series, order), tensor=False)
            for order, each in enumerate(terms)
        )
        return value, slope, curvature

    def subset(self, kept: Bools) -> "_Bernoulli":
        listed = np.repeat(kept, self.sizes)
        entries = self.values[listed], self.risks[listed], self.logits[listed]
        return _Bernoulli(self.sizes[kept], *entries, self.series[:, kept])


def _saddlepoint(g: Floats, logits: Floats, target: float, start: float) -> tuple[float, float]:
    """The t at which the tilted mean of Σ g_i y_i is `target`, and the tilted variance there."""
    squares = g * g
    low, high, t = 0.0, np.inf, start
    for _ in range(200):
        tilted = special.expit(logits + t * g)
        gap, curvature = g @ tilted - target, squares @ (tilted * (1 - tilted))
        low, high = (t, high) if gap < 0 else (low, t)
        step = -gap / max(curvature, 1e-300)
        if abs(step) < 1e-6 * t:
            break
        t = t + step if low < t + step < min(high, 4 * t) else min((low + high) / 2, 4 * t)
    return t, max(curvature, 1e-300)


def _series_saddlepoint(series: list[float], score: float) -> tuple[float, float, float]:
    """The arguments of `log_tail` for a polynomial cumulant function. numpy is slow on single numbers."""
    slope = [order * term for order, term in enumerate(series)][1:]
    curve = [order * term for order, term in enumerate(slope)][1:]
    t = score
    for _ in range(5):
        t -= (_horner(slope, t) - score) / _horner(curve, t)
    return abs(t), t * score - _horner(series, t), _horner(curve, t)


def _horner(terms: list[float], t: float) -> float:
    value = 0.0
    for term in reversed(terms):
        value = term + value * t
    return value


def _series_coefficients(risks: Floats) -> Floats:
    """Each person's cumulants over their factorials, from the second. One is μ(1 - μ) times the last's slope in μ."""
    term, coefficients = Polynomial([0, 1]), []
    for order in range(2, SERIES_ORDER + 1):
        term = Polynomial([0, 1, -1]) * term.deriv() / order
        coefficients.append(term(risks))
    return np.array(coefficients)
