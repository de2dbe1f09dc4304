"""Importance sampling for members that one large score can carry, such as HC and minP. Depth costs it nothing.

A draw is made to have one score beyond the threshold t_k of a random rank. With N_k scores beyond each t_k, its
density over the null's is Σ_k (N_k / k) / U, where U is Markov's bound on the p-value. A draw that crosses has
N_k >= k for some k, so no weight exceeds U. That makes the error honest, which a shifted mean's is not.
"""

from math import inf, log

import numpy as np

from diggof.arrays import Floats
from diggof.engine.gof.statistic import z_thresholds
from diggof.engine.pvalues.problem import Null
from diggof.engine.pvalues.simulation.kernels import normals

FIRST_DRAWS = 4096
SMALLEST_SHARE = 4e-4  # of p in U; below it, splitting is the quicker
ROUGH_VARIANCE = 0.04  # from fewer hits than this takes, the variance itself is not known
_ENTRIES_AT_ONCE = 1 << 17


def markov_terms(log_u: Floats) -> Floats:
    """For boundaries (..., n), the log of n u_k / k: a bound on the chance that k of n inputs lie below u_k."""
    n = log_u.shape[-1]
    return log_u + np.log(n / np.arange(1, n + 1))


class Anchored:
    """The chance of crossing a boundary `log_u` (n,), from ever more draws."""

    def __init__(self, log_u: Floats, null: Null, rng: np.random.Generator) -> None:
        self._ranks = np.flatnonzero(log_u > -inf) + 1
        self._log_u, terms = log_u[self._ranks - 1], markov_terms(log_u)[self._ranks - 1]
        self._log_bound = float(np.logaddexp.reduce(terms))
        self._chances = np.exp(terms - terms.max()) / np.exp(terms - terms.max()).sum()
        self._thresholds = z_thresholds(self._log_u, null.sided)
        order = self._thresholds.argsort()
        self._steps, self._densities = self._thresholds[order], np.append(0, (1 / self._ranks[order]).cumsum())
        self._factor = null.factor / np.linalg.norm(null.factor.astype(float), axis=1, keepdims=True)
        self._sided, self._rng = null.sided, rng
        self._draws, self._sum, self._squares = 0, 0.0, 0.0

    @property
    def log_p(self) -> float:
        return self._log_bound + log(self._sum / self._draws)

    @property
    def variance(self) -> float:
        """Of log p."""
        return max(self._squares / self._sum**2 - 1 / self._draws, 0.0) if self._sum else inf

    def start(self) -> bool:
        """Get a rough estimate, or False if draws cross too seldom for that to pay."""
        while self.variance > ROUGH_VARIANCE:
            self._draw(max(FIRST_DRAWS, self._draws // 2))
            if self._sum + 1 < SMALLEST_SHARE * self._draws:
                return False
        return True

    def refine(self, variance: float) -> None:
        """Draw enough more to reach about this variance."""
        self._draw(max(FIRST_DRAWS, int(self._draws * (1.1 * self.variance / variance - 1))))

    def _draw(self, count: int) -> None:
        step = max(256, _ENTRIES_AT_ONCE // len(self._factor))
        for size in np.diff([*range(0, count, step), count]).tolist():
            weights = self._weights(size)
            self._sum += float(weights.sum())
            self._squares += float(weights @ weights)
        self._draws += count

    def _weights(self, size: int) -> Floats:
        """Those of the draws that cross, over U."""
        rng, factor = self._rng, self._factor
        log_u = self._log_u.repeat(rng.multinomial(size, self._chances))
        anchor, inputs = (
            z_thresholds(log_u - rng.exponential(size=size), self._sided),
            rng.integers(len(factor), size=size),
        )
        x, rows = normals(rng, size, factor.shape[1]), factor[inputs]
        rows *= (anchor - np.einsum("ij,ij->i", rows, x))[:, None]
        rows += x
        z = rows @ factor.T
        if self._sided == 2:
            np.abs(z, out=z)
        z.sort(axis=1)
        crossing = z[(z[:, -self._ranks] >= self._thresholds).any(axis=1)]
        return 1 / self._densities[self._steps.searchsorted(crossing, "right")].sum(axis=1)
