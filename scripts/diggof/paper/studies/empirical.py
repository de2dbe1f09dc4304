"""Two-sided p-values of many replicates at once, from one shared set of null draws."""

from collections.abc import Sequence

import numpy as np

from diggof.arrays import Floats
from diggof.engine.gof.members import build_members
from diggof.engine.pvalues.simulation.level_tables import LARGEST_Z, scorer_for
from diggof.engine.spec import parse_test
from diggof.paper.studies.correlations import normal_draws


class EmpiricalNull:
    """The distribution of each of `tests` among so many `draws` of N(0, corr)."""

    def __init__(self, corr: Floats, tests: Sequence[object], draws: int, rng: np.random.Generator) -> None:
        specs = [parse_test(test) for test in tests]
        members = {spec.name: build_members(spec, corr) for spec in specs if spec.entry.ranked}
        self._scorer = scorer_for(tuple(members.values()), 2, 0.1, LARGEST_Z)
        # The rows of `_levels` that each test uses. The last is the sum of squares, the only other test compared.
        rows = dict(zip(members, self._scorer.rows, strict=True))
        self._rows = {spec.name: rows.get(spec.name, np.array([-1])) for spec in specs}
        levels = self._levels(normal_draws(corr, draws, rng))
        self._sorted = np.sort(levels, axis=1)
        self._evidence = {name: np.sort(values) for name, values in self._strongest(levels, 0).items()}

    def pvalues(self, z: Floats) -> dict[str, Floats]:
        """Each test's p-values (replicates,) for z (replicates, n)."""
        # A null draw ties with itself, which counts a half. So must a replicate.
        evidence = self._strongest(self._levels(z), 0.5)
        return {
            name: (_exceeding(null, evidence[name]) + 0.5) / (len(null) + 1) for name, null in self._evidence.items()
        }

    def _levels(self, z: Floats) -> Floats:
        scores = np.ascontiguousarray(z.T, dtype=np.float32)
        return np.vstack([self._scorer(scores), np.square(scores).sum(axis=0)])

    def _strongest(self, levels: Floats, own: float) -> dict[str, Floats]:
        """For each test, minus the number of draws beyond its most extreme member."""
        beyond = np.array([_exceeding(*pair) for pair in zip(self._sorted, levels, strict=True)]) + own
        return {name: -beyond[rows].min(axis=0) for name, rows in self._rows.items()}


def _exceeding(ordered: Floats, values: Floats) -> Floats:
    """How many of the increasing `ordered` are above each value. A tie counts a half."""
    below, up_to = (np.searchsorted(ordered, values, side) for side in ("left", "right"))
    return len(ordered) - (below + up_to) / 2
