"""Weighted means of Theorem 1 over many correlations, from a few of them by interpolation."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from diggof.arrays import Floats
from diggof.engine.pvalues.analytic.boundary import BoundaryMethod
from diggof.engine.pvalues.analytic.crossing import COARSE, log_crossing

FIRST_DEGREE = 6
AGREEMENT = 0.05  # in log p, with half the degree; the error that remains is far smaller


def usable_correlations(rho: Floats, sided: int) -> Floats:
    """Theorem 1 needs 0 <= rho <= 1: take |rho| for two-sided inputs, and 0 for negative one-sided ones."""
    return np.clip(np.abs(rho) if sided == 2 else rho, 0.0, 1.0)


class Mixture(BoundaryMethod):
    """The mean of Theorem 1 over correlations `rho` (r,), with `weights` (r,) that sum to 1.

    log(1 - log p) is interpolated at Chebyshev points in arcsin(sqrt(rho)), a scale on which it is smooth
    at both ends. The degree doubles until the mean settles, or until that saves nothing.
    """

    tolerance = 5e-3

    def __init__(self, rho: Floats, weights: Floats, sided: int) -> None:
        self.rho, self.position = np.unique(rho.round(12), return_inverse=True)
        self.weights = np.bincount(self.position, weights)
        self.sided = sided
        self._angles = np.arcsin(np.sqrt(self.rho))
        self._interpolators: dict[int, Floats] = {}

    def log_crossing(self, log_boundary: Floats) -> Floats:
        return self.log_means(log_boundary, np.tile(self.weights, (len(log_boundary), 1)))

    def log_means(self, log_boundary: Floats, weights: Floats) -> Floats:
        """Log mean (m,) for each of (m, n) boundaries, under its own row of weights on `self.rho`."""
        means = np.empty(len(log_boundary))
        rows = np.arange(len(log_boundary))
        degree = FIRST_DEGREE
        values: Floats = np.empty((len(rows), 0))
        while len(rows):
            nodes = self._nodes(degree)[1::2] if values.size else self._nodes(degree)
            if len(self.rho) <= len(nodes) + 2:
                direct = log_crossing(log_boundary[rows], self.rho, self.sided, COARSE)
                means[rows] = _log_mean(direct, weights[rows])
                break
            added = log_crossing(log_boundary[rows], nodes, self.sided, COARSE)
            if values.size:
                merged = np.empty((len(rows), degree + 1))
                merged[:, ::2], merged[:, 1::2] = values, added
                values = merged
            else:
                values = added
            never = np.isneginf(values).any(axis=1)
            values[never] = 0.0
            fine = _log_mean(self._interpolate(values), weights[rows])
            rough = _log_mean(self._interpolate(values[:, ::2]), weights[rows])
            means[rows] = np.where(never, -np.inf, fine)
            unsettled = np.abs(fine - rough) > AGREEMENT
            rows, values, degree = rows[unsettled], values[unsettled], 2 * degree
        return np.minimum(means, 0.0)

    def _nodes(self, degree: int) -> Floats:
        share = (1 + _chebyshev_points(degree)) / 2
        return np.sin(self._angles[0] + share * (self._angles[-1] - self._angles[0])) ** 2

    def _interpolate(self, log_p: Floats) -> Floats:
        """From the nodes of one degree, (m, degree + 1), to every correlation, (m, r)."""
        degree = log_p.shape[1] - 1
        if degree not in self._interpolators:
            scaled = 2 * (self._angles - self._angles[0]) / (self._angles[-1] - self._angles[0]) - 1
            at_nodes = chebvander(_chebyshev_points(degree), degree)
            self._interpolators[degree] = np.linalg.solve(at_nodes.T, chebvander(scaled, degree).T)
        return -np.expm1(np.log1p(-log_p) @ self._interpolators[degree])


def _chebyshev_points(degree: int) -> Floats:
    return -np.cos(np.pi * np.arange(degree + 1) / degree)


def _log_mean(log_values: Floats, weights: Floats) -> Floats:
    log_values = np.where(weights > 0, log_values, -np.inf)
    top = np.maximum(log_values.max(axis=1), np.finfo(float).min)
    with np.errstate(divide="ignore"):
        return top + np.log((weights * np.exp(log_values - top[:, None])).sum(axis=1))
