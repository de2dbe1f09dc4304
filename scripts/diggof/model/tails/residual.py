"""The saddlepoint correction from the residuals' own distribution, for traits that are not binary.

A score is Σ g_i r_i, for adjusted dosages g. Person i's residual has the cumulant function w_i K(t), with w the
model's weights and K the law of the person's stratum. So people of like dosage merge into one term.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from diggof.arrays import Bools, Floats, Ints
from diggof.model.interface import Block, TailCorrection, row_products
from diggof.model.tails.law import ResidualLaw
from diggof.model.tails.projection import Carriers, Moments, shared_projection
from diggof.model.tails.solver import CUTOFF, normal_size, row_sums, solve_tails

_BINS = 24  # on each side of 0, for a row's adjusted dosages
_TRIFLING = 0.01  # a relative change of p that is not worth making
_SAFE_TILT = 4.0  # times the largest residual; beyond it, four cumulants do not tell whether a change is trifling
_EXPLAINED = 0.02  # where covariates explain more of a variant than this, non-carriers count one by one too
_FEW_CARRIERS = 10  # a trait that needs no correction within CUTOFF for so many carriers gets none there
_TYPICAL = 1.5  # the series at this z bounds the change of any smaller one
_NEAR_ZERO = 0.2  # the saddlepoint formula is singular at 0, so a smaller z is scaled as this one is
_MOST_GROWTH = 2.0
_SMOOTHING = 1e-4  # the least normal share of a score's variance, so that every score has a saddlepoint


class ResidualTail(TailCorrection):
    """Each z becomes the z of its sign whose two-sided p-value is the sum of both saddlepoint tails.

    With `strata`, from `variance_strata`, each stratum keeps its own mean and variance. The residuals must then be
    on the model's scale, where a person's variance is their weight.
    """

    def __init__(self, residuals: Floats, weights: Floats, basis: Floats, strata: Ints | None = None) -> None:
        self._weights, self._projection = weights, shared_projection(weights, basis)
        self._strata = np.zeros(len(weights), dtype=np.intp) if strata is None else strata.astype(np.intp)
        self._stratum_weights, self._stratified = np.bincount(self._strata, weights), bool(self._strata.any())
        known = weights > 0
        r = residuals[known]
        if self._stratified:
            r = r * np.sqrt(len(r) / (len(r) - len(basis)))
        else:
            r = (r - r.mean()) * np.sqrt(weights[known].mean()) / r.std()
        self._law = ResidualLaw(r, weights[known], self._strata[known])
        self._means, self._variances, self._thirds, self._fourths = (
            weights * each[self._strata] for each in (self._law.means, *self._law.cumulants)
        )

    def correct(self, block: Block, z: Floats) -> Floats:
        z = np.array(z, dtype=float)
        rows = np.flatnonzero(np.isfinite(z) if self._stratified else self._candidates(block, z))
        if isinstance(block, sparse.csr_array):
            left = np.zeros(len(z), dtype=bool)
            for some, carriers in self._projection.sparse(block, rows):
                z[some], left[some] = self._correct_sparse(carriers, z[some])
            rows = np.flatnonzero(left)
        for some, adjusted in self._projection.dense(block, rows):
            z[some] = self._correct_dense(adjusted, z[some])
        return z

    def _candidates(self, block: Block, z: Floats) -> Bools:
        """Within CUTOFF, the plain dosages show which scores have too many carriers to be far from normal."""
        _, third, fourth = self._law.cumulants[:, 0]
        few = _FEW_CARRIERS * self._weights.mean()
        if is_trifling(0.0, third / np.sqrt(few), fourth / few):
            return np.abs(z) > CUTOFF
        squares = block**2
        second, last = (row_products(each, self._weights[None])[:, 0] for each in (squares, squares**2))
        share = last / np.maximum(second**2, 1e-300)  # one over the carriers' weight
        uneven = ~is_trifling(0.0, third * np.sqrt(share), fourth * share)
        return np.asarray((np.abs(z) > CUTOFF) | (uneven & np.isfinite(z)))

    @cached_property
    def _moments(self) -> tuple[Moments, Moments]:
        return self._projection.moments(self._means), self._projection.moments(self._variances)

    def _correct_dense(self, g: Floats, z: Floats) -> Floats:
        if self._stratified:
            spread = np.sqrt(row_products(g * g, self._variances[None])[:, 0])
            z, g = (z - row_products(g, self._means[None])[:, 0]) / spread, g / spread[:, None]
        squares, largest = g * g, np.abs(g).max(axis=1)
        third, fourth = row_products(squares * g, self._thirds[None]), row_products(squares**2, self._fourths[None])
        matters = self._matters(z, third[:, 0], fourth[:, 0], largest)
        if n := np.count_nonzero(matters):
            entries = g[matters].ravel(), np.tile(self._weights, n), np.tile(self._strata, n)
            terms = self._merge(np.repeat(np.arange(n), g.shape[1]), *entries, largest[matters])
            z[matters] = _deviates(terms, z[matters])
        return z

    def _correct_sparse(self, rows: Carriers, given: Floats) -> tuple[Floats, Bools]:
        """The corrected z, and the rows that are left as they were for the dense form."""
        z, scale = given.copy(), np.ones(len(given))
        if self._stratified:
            means, variances = self._moments
            mean = rows.sum((rows.values + rows.fitted) * self._means[rows.people]) - means.power_sums(rows, 1)
            own = rows.sum((rows.values**2 - rows.fitted**2) * self._variances[rows.people])
            scale = (own + variances.power_sums(rows, 2)) ** -0.5
            z = (z - mean) * scale
        left = np.square(rows.loadings).sum(axis=1) > _EXPLAINED
        terms = self._merge_carriers(rows, scale)
        if (picked := ~left & self._matters(z, *terms.shape())).any():
            z[picked] = _deviates(terms if picked.all() else terms.subset(picked), z[picked])
        return np.where(left, given, z), left

    def _matters(self, z: Floats, third: Floats, fourth: Floats, largest: Floats) -> Bools:
        far = np.abs(z) * largest * self._law.reach > _SAFE_TILT
        return np.asarray(~is_trifling(z, third, fourth) | ((np.abs(z) > CUTOFF) & far))

    def _merge_carriers(self, rows: Carriers, scale: Floats) -> "_Terms":
        """The non-carriers of each stratum share a term, at the mean fitted dosage."""
        n, k = len(scale), len(self._stratum_weights)
        owners, weights, strata = (
            np.repeat(np.arange(n), rows.sizes),
            self._weights[rows.people],
            self._strata[rows.people],
        )
        rest = np.tile(self._stratum_weights, n) - np.bincount(owners * k + strata, weights, n * k)
        largest = np.maximum.reduceat(np.abs(rows.values), np.cumsum(rows.sizes) - rows.sizes)
        return self._merge(
            np.r_[owners, np.repeat(np.arange(n), k)],
            np.r_[rows.values * scale[owners], np.repeat(-rows.mean * scale, k)],
            np.r_[weights, np.maximum(rest, 0)],
            np.r_[strata, np.tile(np.arange(k), n)],
            np.maximum(largest, np.abs(rows.mean)) * scale,
        )

    def _merge(self, owners: Ints, values: Floats, weights: Floats, strata: Ints, largest: Floats) -> "_Terms":
        """Merge each row's like dosages within a stratum. The variance that this loses returns as a normal term."""
        n, k, width = len(largest), len(self._stratum_weights), 2 * _BINS + 1
        bins = np.rint(values * (_BINS / largest)[owners]).astype(np.intp) + _BINS + (owners * k + strata) * width
        totals = np.bincount(bins, weights).astype(float)
        used = np.flatnonzero(totals > 0)
        weights, values = totals[used], np.bincount(bins, weights * values)[used] / totals[used]
        sizes, strata = np.bincount(used // (k * width), minlength=n), used // width % k
        kept = row_sums(weights * values**2 * self._law.cumulants[0, strata], sizes)
        return _Terms(self._law, sizes, values, weights, strata, np.maximum(1 - kept, _SMOOTHING))


@dataclass(frozen=True)
class _Terms:
    law: ResidualLaw
    sizes: Ints
    values: Floats
    weights: Floats
    strata: Ints
    normal: Floats  # (rows,): the variance of the rest

    def at(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        value, slope, curvature = self.law.at(np.repeat(t, self.sizes, axis=1) * self.values, self.strata)
        return (
            row_sums(self.weights * value, self.sizes) + self.normal * t**2 / 2,
            row_sums(self.weights * self.values * slope, self.sizes) + self.normal * t,
            row_sums(self.weights * self.values**2 * curvature, self.sizes) + self.normal,
        )

    def subset(self, kept: Bools) -> "_Terms":
        listed = np.repeat(kept, self.sizes)
        entries = self.values[listed], self.weights[listed], self.strata[listed]
        return _Terms(self.law, self.sizes[kept], *entries, self.normal[kept])

    def shape(self) -> tuple[Floats, Floats, Floats]:
        """Each score's third and fourth cumulants, and its largest dosage."""
        cubes = self.weights * self.values**2 * self.values
        third, fourth = row_sums(
            np.array([cubes, cubes * self.values]) * self.law.cumulants[1:, self.strata], self.sizes
        )
        return third, fourth, np.maximum.reduceat(np.abs(self.values), np.cumsum(self.sizes) - self.sizes)


def is_trifling(z: Floats | float, third: Floats, fourth: Floats) -> Bools:
    """Whether a score of these cumulants has nearly the normal p-value, by the first terms of Cramér's series."""
    size = np.maximum(np.abs(z), _TYPICAL)
    return np.asarray((third * size**3) ** 2 / 72 + size**4 * (np.abs(fourth) / 24 + third**2 / 8) < _TRIFLING)


def _deviates(terms: _Terms, z: Floats) -> Floats:
    """The corrected z. It grows only within CUTOFF, as a sample cannot show that a far tail is lighter than normal."""
    size = np.maximum(np.abs(z), _NEAR_ZERO)
    corrected = normal_size(np.logaddexp(*solve_tails(terms, size).log_p))
    return np.asarray(z * np.fmin(corrected / size, np.clip(CUTOFF / size, 1, _MOST_GROWTH)))
