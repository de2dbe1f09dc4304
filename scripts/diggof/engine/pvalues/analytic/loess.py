"""`loess`: the paper's local quadratic fit to Theorem 1 at random correlations and nearby thresholds.

The fit at b is a fixed weighted sum of the mean probability at each neighbour of b. It can rise with b
and has no meaning for u*, which has no b. So digGOF takes its member p-values from the fit, but its
thresholds and u* from the curve that the fit estimates: the plain mean over the same correlations.
"""

from collections.abc import Sequence

import numpy as np

from diggof.arrays import Floats
from diggof.engine.gof.inverse import DIVERGENCES, log_boundaries
from diggof.engine.gof.statistic import Member
from diggof.engine.pvalues.analytic.boundary import BoundaryMethod
from diggof.engine.pvalues.analytic.equal_correlation import EqualCorrelation
from diggof.engine.pvalues.analytic.mixture import Mixture, usable_correlations
from diggof.engine.pvalues.problem import Null, Query, Tail

NEIGHBOURS = np.linspace(-1.0, 1.0, 10)
SPAN = 0.75
# Above this p-value the fit is smooth enough to keep the order of nested boundaries.
ORDERLY_ABOVE = np.log(0.01)

OUT_OF_RANGE = (
    "The LOESS fit left (0, 1], or its window left the statistic's range, so the plain mean over the "
    "sampled correlations was used."
)
NO_SCALE = "LOESS smooths only φ-divergence statistics, so the plain mean over correlations was used."


def _smoother() -> tuple[Floats, Floats]:
    """The neighbours that the tri-cube kernel reaches, and their weights in the quadratic fit at 0."""
    radius = np.sort(np.abs(NEIGHBOURS))[int(np.ceil(SPAN * len(NEIGHBOURS))) - 1]
    shifts = NEIGHBOURS[np.abs(NEIGHBOURS) < radius - 1e-9]
    root_kernel = (1 - np.abs(shifts / radius) ** 3) ** 1.5
    design = np.vander(shifts, 3, increasing=True) * root_kernel[:, None]
    return shifts, np.linalg.pinv(design)[0] * root_kernel


SHIFTS, FIT_WEIGHTS = _smoother()


def sample_correlations(null: Null) -> Floats:
    """n random correlations for each of SHIFTS. Sorting first makes them blind to the order of inputs."""
    n = len(null.corr)
    pairs = np.sort(usable_correlations(null.corr[np.tri(n, k=-1, dtype=bool)], null.sided))
    return np.random.default_rng(null.seed).choice(pairs, (len(SHIFTS), n))


class Loess(Mixture):
    """The fit for correlations `rho` (shifts, draws)."""

    def __init__(self, rho: Floats, sided: int) -> None:
        super().__init__(rho.ravel(), np.full(rho.size, 1 / rho.size), sided)
        counts = [np.bincount(row, minlength=len(self.rho)) for row in self.position.reshape(rho.shape)]
        self._shift_weights = np.array(counts) / rho.shape[1]

    def member_tails(self, members: Sequence[Member], levels: Floats) -> list[Tail]:
        smooth = [index for index, member in enumerate(members) if isinstance(member.statistic, DIVERGENCES)]
        log_p = np.full(len(members), np.nan)
        if smooth:
            log_p[smooth] = self._fit([members[index] for index in smooth], levels[smooth])
        notes: list[str | None] = [None] * len(members)
        failed = np.flatnonzero(~(log_p <= 1e-12)).tolist()
        if failed:
            log_p[failed] = self.log_tails([members[index] for index in failed], levels[failed])
            for index in failed:
                notes[index] = OUT_OF_RANGE if index in smooth else NO_SCALE
        log_p = np.minimum(log_p, 0.0)
        return [Tail(value, value, note=note) for value, note in zip(log_p.tolist(), notes, strict=True)]

    def smallest(self, members: Sequence[Member], levels: Floats) -> tuple[int, Tail]:
        winner, best = super().smallest(members, levels)
        if len(members) == 1 or best.log_p > ORDERLY_ABOVE:
            return winner, best
        return min(enumerate(self.member_tails(members, levels)), key=lambda pair: pair[1].log_p)

    def _fit(self, members: Sequence[Member], levels: Floats) -> Floats:
        """The log of each member's fit. NaN where it is not positive, or a neighbour is beyond reach.

        A window that passes a bounded statistic's ceiling stops moving, so its fit would never fall further.
        """
        shifted = np.array([_neighbours(*pair) for pair in zip(members, levels.tolist(), strict=True)])
        log_u = log_boundaries([member for member in members for _ in SHIFTS], shifted.ravel())
        means = self.log_means(log_u, np.tile(self._shift_weights, (len(members), 1))).reshape(shifted.shape)
        top = means.max(axis=1)
        with np.errstate(invalid="ignore"):
            fit = np.exp(means - top[:, None]) @ FIT_WEIGHTS
            return top + np.log(np.where((fit > 0) & (means[:, -1] > -np.inf), fit, np.nan))


def _neighbours(member: Member, level: float) -> list[float]:
    value = member.statistic.value(level)
    if not np.isfinite(value):
        return [level] * len(SHIFTS)
    return [member.statistic.level_of(value + shift) for shift in SHIFTS.tolist()]


def method(null: Null) -> BoundaryMethod:
    if len(null.corr) == 1:
        return EqualCorrelation(0.0, null.sided)
    return Loess(sample_correlations(null), null.sided)


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    return method(null).tails(queries)
