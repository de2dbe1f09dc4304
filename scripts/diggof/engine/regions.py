"""The scores at which a test rejects, for each family of tests."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import exp, log, sqrt

import numpy as np

from diggof.arrays import Bools, Floats
from diggof.engine.aggregate.cauchy import combine
from diggof.engine.evaluate import parts_of
from diggof.engine.gof.inverse import log_boundaries
from diggof.engine.gof.members import build_members, member_levels
from diggof.engine.gof.statistic import Member, log_pvalues
from diggof.engine.prepared import Prepared
from diggof.engine.pvalues.critical import critical_ladder, critical_levels
from diggof.engine.pvalues.problem import Null
from diggof.engine.spec import TestSpec
from diggof.engine.transform import Transformation

_KNOTS, _SIMULATED_KNOTS = 64, 16  # at which a test's p-value is tabulated


@dataclass(frozen=True)
class Region:
    """The scores at which a test rejects.

    Attributes
    ----------
    critical_value
        The test rejects from this statistic up or, if its statistic is itself a p-value, from here down.
    members, levels
        A goodness-of-fit test's members, and the level from which each rejects. Other tests have none.
    sided
        1 or 2.
    mapping
        The transformation that the test first applies to the scores, if any.
    """

    critical_value: float
    members: tuple[Member, ...]
    levels: Floats
    sided: int
    mapping: Transformation | None
    _rule: Callable[[Floats], Bools] | None = field(default=None, repr=False, compare=False)

    @property
    def boundary(self) -> Floats:
        """For each rank, the largest p-value that rejects; 0 at ranks that cannot."""
        if not self.members:
            raise ValueError("This test is a sum, so it has no rejection boundary.")
        return np.exp(log_boundaries(self.members, self.levels).max(axis=0))

    def rejects(self, z: Floats) -> Bools:
        """Whether the test rejects each row of scores (draws, n)."""
        scores = np.asarray(z if self.mapping is None else self.mapping.apply(z), dtype=float)
        if self._rule is not None:
            return self._rule(scores)
        levels = member_levels(self.members, np.sort(log_pvalues(scores, self.sided)))
        return np.asarray((levels >= self.levels).any(axis=-1))


def region(spec: TestSpec, null: Null, weights: Floats, log_size: float, method: str) -> Region:
    """Where the test rejects with the null probability exp(log_size)."""
    mapping, prepared = Prepared(null).transformed(spec)
    weights = weights if mapping is None else weights[mapping.kept]
    if spec.entry.ranked:
        members = build_members(spec, prepared.null.corr)
        levels, log_member = critical_levels(members, log_size, prepared.null, method)
        value = exp(log_member) if spec.entry.adaptive else members[0].statistic.value(float(levels[0]))
        return Region(value, members, levels, null.sided, mapping)
    if parts := parts_of(spec):
        tables = [tabulated(part, prepared, weights, log_size - log(len(parts)), method) for part in parts]

        def rule(z: Floats) -> Bools:
            return combine(np.stack([table(z) for table in tables], axis=-1)) <= log_size

        return Region(exp(log_size), (), np.empty(0), null.sided, mapping, rule)
    test = prepared.aggregate(spec.entry, weights)
    level = test.critical_level(log_size)
    used = weights != 0
    return Region(test.value(level), (), np.empty(0), null.sided, mapping, lambda z: test.reaches(z[..., used], level))


def tabulated(
    spec: TestSpec, prepared: Prepared, weights: Floats, log_least: float, method: str
) -> Callable[[Floats], Floats]:
    """A function from many rows of scores to the test's log p-values, interpolated between critical levels.

    Anything more extreme than exp(log_least - 1) gets that value.
    """
    count = _SIMULATED_KNOTS if spec.entry.ranked else _KNOTS
    log_sizes = -np.square(np.linspace(0.1, sqrt(1 - log_least), count))
    if not spec.entry.ranked:
        test, used = prepared.aggregate(spec.entry, weights), weights != 0
        knots = np.array([test.critical_level(log_size) for log_size in log_sizes])
        return lambda z: np.interp(test.levels(z[..., used]), knots, log_sizes)
    members, null = build_members(spec, prepared.null.corr), prepared.null
    levels = np.maximum.accumulate([own for own, _ in critical_ladder(members, log_sizes.tolist(), null, method)])

    def log_p(z: Floats) -> Floats:
        own = member_levels(members, np.sort(log_pvalues(z, null.sided)))
        return np.asarray(np.min([np.interp(own[..., at], row, log_sizes) for at, row in enumerate(levels.T)], axis=0))

    return log_p
