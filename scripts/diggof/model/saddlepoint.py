"""The saddlepoint correction of a binary trait's scores."""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyder, polyval
from scipy import special

from diggof.arrays import Floats
from diggof.model.interface import Block

CUTOFF = 2.0  # smaller |z| is left as it is
# The series of the cumulant function converges for tilts t·g up to π. Up to this, its terms fall fivefold each.
SMALL_TILT = 0.6
SERIES_ORDER = 10


class Saddlepoint:
    """Tail probabilities of the score Σ g_i (y_i - μ_i), for independent y_i ~ Bernoulli(μ_i)."""

    def __init__(self, risks: Floats, weights: Floats, basis: Floats) -> None:
        self._people = slice(None) if weights.all() else np.flatnonzero(weights)
        self._risks = risks[self._people]
        self._weights = weights[self._people]
        self._basis = np.ascontiguousarray(basis[:, self._people])
        self._logits = special.logit(self._risks)
        self._coefficients = _series_coefficients(self._risks)

    def correct(self, block: Block, z: Floats) -> Floats:
        z = z.copy()
        for row in np.flatnonzero(np.abs(z) > CUTOFF):
            z[row] = self._correct(block[row] if isinstance(block, np.ndarray) else block[[row]].toarray()[0], z[row])
        return z

    def _correct(self, genotype: Floats, z: float) -> float:
        """The z of the same sign whose two-sided normal p-value is the two-tailed saddlepoint p-value."""
        g = genotype[self._people]
        g = g - ((self._basis @ g) @ self._basis) / self._weights
        g /= np.sqrt((g * g) @ self._weights)
        if np.abs(g).max() * abs(z) < SMALL_TILT:
            log_p = self._log_p_by_series(g, abs(z))
        else:
            log_p = np.logaddexp(self._log_tail(g, abs(z)), self._log_tail(-g, abs(z)))
        if not np.isfinite(log_p):
            return z
        return float(np.copysign(special.ndtri_exp(min(log_p, 0.0) - np.log(2)), z))

    def _log_p_by_series(self, g: Floats, score: float) -> float:
        """Both tails from one pass over the people, which serves nearly all variants of a large cohort."""
        series, power = np.zeros(SERIES_ORDER + 1), g.copy()
        for order, coefficients in enumerate(self._coefficients, 2):
            power *= g
            series[order] = power @ coefficients
        slope, curve = polyder(series), polyder(series, 2)
        t = scores = np.array([score, -score])
        for _ in range(5):
            t = t - (polyval(t, slope) - scores) / polyval(t, curve)
        tails = map(_tail_formula, np.abs(t), t * scores - polyval(t, series), polyval(t, curve))
        return float(np.logaddexp.reduce(list(tails)))

    def _log_tail(self, g: Floats, score: float) -> float:
        """log P(S >= score), where S has variance 1."""
        risks = self._risks
        mean = float(g @ risks)
        largest = np.maximum(g, 0).sum() - mean
        if score > largest * (1 + 1e-6):
            return -np.inf
        if score > largest * (1 - 1e-6):  # the saddlepoint is at infinity, and one outcome is the tail
            return self._log_most_extreme(g)
        t, curvature = self._solve(g, score + mean, start=score)
        shifted = self._logits + t * g
        cumulant = (np.logaddexp(0, shifted) + np.log1p(-risks)).sum() - t * mean
        return _tail_formula(t, t * score - cumulant, curvature)

    def _log_most_extreme(self, g: Floats) -> float:
        counts = np.abs(g) > 1e-9 * np.abs(g).max()
        return float(np.log(np.where(g > 0, self._risks, 1 - self._risks)[counts]).sum())

    def _solve(self, g: Floats, target: float, start: float) -> tuple[float, float]:
        """The t at which the tilted mean of Σ g_i y_i is `target`, and the tilted variance there."""
        squares = g * g
        low, high, t = 0.0, np.inf, start
        for _ in range(200):
            tilted = special.expit(self._logits + t * g)
            gap, curvature = g @ tilted - target, squares @ (tilted * (1 - tilted))
            low, high = (t, high) if gap < 0 else (low, t)
            step = -gap / max(curvature, 1e-300)
            if abs(step) < 1e-6 * t:
                break
            t = t + step if low < t + step < min(high, 4 * t) else min((low + high) / 2, 4 * t)
        return t, max(curvature, 1e-300)


def _tail_formula(t: float, rate: float, curvature: float) -> float:
    """Barndorff-Nielsen's log tail at the saddlepoint t, where `rate` is t × score less the cumulant function."""
    w = np.sqrt(2 * rate)
    # Next to the edge of the support the curvature vanishes; Chernoff's bound still holds there.
    return float(min(special.log_ndtr(-(w + np.log(t * np.sqrt(curvature) / w) / w)), -rate))


def _series_coefficients(risks: Floats) -> list[Floats]:
    """Each person's cumulants over their factorials, from the second. One is μ(1 - μ) times the last's slope in μ."""
    term, coefficients = Polynomial([0, 1]), []
    for order in range(2, SERIES_ORDER + 1):
        term = Polynomial([0, 1, -1]) * term.deriv() / order
        coefficients.append(term(risks))
    return coefficients
