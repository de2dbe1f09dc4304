"""Small p-values under strong LD, by adaptive importance sampling that splitting checks.

Pilots walk a mixture down the tail. Fresh draws from the last mixture then give every member's p-value, and
their union. The danger is a way of being extreme that the mixture never draws: the estimate is then too small,
and its own variance does not show it. So a short run of splitting, which knows nothing of the mixture, supplies
draws from the tail itself. The share of them that the mixture has not reached counts as error.
"""

from dataclasses import dataclass, field
from math import inf, log, sqrt

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.engine.pvalues.problem import Null, Tail
from diggof.engine.pvalues.simulation.axes import Axes
from diggof.engine.pvalues.simulation.counting import Goal, Sampler, whole_tiles
from diggof.engine.pvalues.simulation.mixture import Mixture
from diggof.engine.pvalues.simulation.population import Population
from diggof.engine.pvalues.simulation.precision import wanted_precision
from diggof.engine.pvalues.simulation.splitting import LOG_LAST_RATIO, Run, split
from diggof.engine.pvalues.simulation.weighted import Estimate, Weighted

PILOT, FIRST_DRAWS, BATCH = 1024, 3072, 512
MOST_BEFORE_ADAPTING = 30_000  # draws; if more are needed, larger pilots pay
MOST_DRAWS = 1_500_000  # as all are kept; splitting needs no such memory
FIRST_RADIUS, STRIDE, LAST_RADIUS, MOST_PILOTS = 4.0, 1.4, 36.0, 12
FEWEST_HITS = 40  # that a member lends to an adaptation
LOG_DEEPEST = log(1e-20)  # below this, the check alone would cost as much as an answer by splitting
LOOSEST = 0.2  # a larger relative error is not itself known well
CHECK_QUOTA = 96  # at a precision of 0.1
THINNER = 2.5  # than at any hit: short of that, the variance of the weights already speaks for a region
LONG_CHECK = 4  # times as long
DRAWS_OF_SPLITTING = 12.0  # for a variance of 1, over (log p)²: the most that importance sampling may take


@dataclass(eq=False)
class _Source:
    """A finished mixture, the rows that it was adapted to, and all its draws so far."""

    mixture: Mixture
    rows: Ints
    suspect: bool = False  # whether a check found the mixture before it wanting
    levels: list[Floats] = field(default_factory=list)
    log_weights: list[Floats] = field(default_factory=list)

    @property
    def size(self) -> int:
        return sum(map(len, self.log_weights))

    def sample(self) -> Weighted:
        return Weighted(np.concatenate(self.levels, axis=1), np.concatenate(self.log_weights) - log(self.size))


@dataclass(frozen=True)
class _Check:
    """Draws of splitting that reach a row's observed level, on the principal axes."""

    row: int
    quota: int
    x: Floats
    levels: Floats


class Importance:
    """Answers goals in turn. A goal takes over the draws of an earlier one whose p-value is near its own."""

    def __init__(self, sampler: Sampler, observed: Floats, axes: Axes, null: Null) -> None:
        self.sampler, self.observed, self.axes, self.null = sampler, observed, axes, null
        self.floors = np.full(len(observed), -inf)  # each row's log p-value is above this
        self.ratios: dict[Goal, Estimate] = {}  # of goals that are too deep: p over their smallest member's
        self.runs: list[Run] = []  # of the checks, which are estimates too
        self._sources: list[_Source] = []
        self._checks: list[_Check] = []

    def tail(self, goal: Goal) -> Tail | None:
        """None if the p-value is too deep, or the draws cannot be trusted to reach its precision."""
        for source in self._sources:
            if self._suits(source, goal) and (tail := self._finish(source, goal, source.size + 2 * FIRST_DRAWS)):
                return tail
        mixture = self._adapt(Mixture.first(self.axes, self.null.sided, FIRST_RADIUS), goal, PILOT)
        suspect = False
        for second_try in (False, True):
            if mixture is None:
                break
            source, checked = _Source(mixture, goal.rows, suspect), len(self._checks)
            self._extend(source, FIRST_DRAWS)
            if tail := self._finish(source, goal, MOST_DRAWS if second_try else MOST_BEFORE_ADAPTING):
                self._sources.append(source)
                return tail
            if not second_try:
                suspect = len(self._checks) > checked
                if suspect and self._nearly_split(goal):
                    break
                mixture = self._adapt(self._taught(mixture) if suspect else mixture, goal, 4 * PILOT)
        return None

    def _nearly_split(self, goal: Goal) -> bool:
        """Whether the checks have already done much of the splitting that a lone member would need."""
        runs = [run for run in self.runs if len(goal.rows) == 1 and run.sought[goal.rows[0]]]
        if not runs:
            return False
        log_p, variance = runs[-1].log_p[goal.rows[0]], runs[-1].variance[goal.rows[0]]
        return bool(variance < 4 * wanted_precision(log_p, sqrt(variance), self.null, goal.refinement) ** 2)

    def _taught(self, mixture: Mixture) -> Mixture:
        """Adapted to the last check's draws and to as many of its own. That check can then serve no more."""
        x = self._checks.pop().x
        x = np.concatenate([x, mixture.draw(self.sampler.rng, max(x.shape[1], 1))], axis=1)
        return mixture.adapted(x, np.ones(x.shape[1]), self.sampler.rng)

    def _suits(self, source: _Source, goal: Goal) -> bool:
        if goal.log_smallest is not None or len(goal.rows) > 1 or goal.rows[0] not in source.rows:
            return False
        found = source.sample().tail(goal.rows[0], self.observed[goal.rows[0]])
        return found.variance < LOOSEST**2 and -1.5 < _radius(found.log_p) - source.mixture.radius < 0.5

    def _adapt(self, mixture: Mixture, goal: Goal, size: int) -> Mixture | None:
        """Pilots, until two in a row have aimed at the goal's p-value. None if that is too deep."""
        rng, settled, ratio = self.sampler.rng, 0, None
        for _ in range(MOST_PILOTS):
            x = [mixture.draw(rng, BATCH) for _ in range(size // BATCH)]
            levels, log_weights = (np.concatenate([*map(f, x)], axis=-1) for f in (self._levels, mixture.log_weights))
            sample = Weighted(levels, log_weights - log(size))
            log_p = self._log_p(sample, goal)
            smallest = log_p.min() if goal.log_smallest is None else goal.log_smallest
            reached = min(_radius(smallest), mixture.radius + 0.5)
            radius = min(_radius(smallest), mixture.radius * STRIDE, LAST_RADIUS)
            aim = -(reached**2) / 2
            if len(goal.rows) > 1 and (ratio is None or aim > 1.2 * LOG_LAST_RATIO):
                union = sample.union(goal.rows, aim, None)
                ratio = Estimate(union.log_p - aim, union.variance)
            settled += abs(radius - mixture.radius) < 0.5
            deep = -(radius**2) / 2 < LOG_DEEPEST
            if deep and (settled or np.count_nonzero(self.floors[goal.rows] < LOG_DEEPEST) <= 1):
                if ratio is not None:
                    self.ratios[goal] = ratio
                return None
            # Half of the mixture is for the members that may be the smallest, and half for the union.
            tops = sample.tops(goal.rows, aim, FEWEST_HITS)
            weights = tops.mean(axis=0) + tops[log_p <= max(aim, log_p.min() + 1)].mean(axis=0)
            mixture = mixture.adapted(np.concatenate(x, axis=1), weights, rng).stretched(radius / reached, radius)
            if settled > 1:
                return mixture
        return None

    def _finish(self, source: _Source, goal: Goal, most_draws: float) -> Tail | None:
        """Draw until the goal has its precision, unless that looks like taking too long."""
        while True:
            sample = source.sample()
            found, log_smallest, winner, doubt = self._estimate(sample, goal)
            if not found.log_p > 1.2 * LOG_DEEPEST:
                return None
            allowed = min(wanted_precision(found.log_p, sqrt(found.variance), self.null, goal.refinement), LOOSEST) ** 2
            variance = found.variance
            if goal.log_smallest is None and max(variance, doubt) <= allowed:
                missed = self._missed(source, sample, int(goal.rows[winner]), sqrt(allowed))
                if missed**2 > 4 * allowed:
                    return None
                variance += missed**2
            if max(variance, doubt) <= allowed:
                return Tail(min(found.log_p, 0.0), log_smallest, winner, sqrt(variance), method="simulation")
            size = source.size
            needed = size * max(variance, doubt) / allowed
            most = min(most_draws, DRAWS_OF_SPLITTING * found.log_p**2 / allowed)
            if needed > most:
                return None
            self._extend(source, min(max(1.15 * needed - size, size / 4), 1.5 * size))

    def _estimate(self, sample: Weighted, goal: Goal) -> tuple[Estimate, float, int, float]:
        """The goal's p-value, its smallest member's and that member; and the variance left in any close rival."""
        if goal.log_smallest is not None:
            return sample.union(goal.rows, goal.log_smallest, None), goal.log_smallest, 0, 0.0
        log_p = self._log_p(sample, goal)
        winner = int(log_p.argmin())
        row, level = int(goal.rows[winner]), self.observed[goal.rows[winner]]
        own = sample.tail(row, level)
        if own.log_p < log_p[winner]:  # below what an earlier sample has shown it to be
            return Estimate(float(log_p[winner]), inf), own.log_p, winner, inf
        if len(goal.rows) == 1 or own.log_p == -inf:
            return own, own.log_p, winner, 0.0
        rivals = goal.rows[self.floors[goal.rows] < own.log_p]
        doubt = max((sample.tail(rival, self.observed[rival]).variance for rival in rivals), default=0.0) / 4
        return sample.union(goal.rows, own.log_p, (row, level)), own.log_p, winner, doubt

    def _log_p(self, sample: Weighted, goal: Goal) -> Floats:
        """Of each of the goal's rows, no lower than any sample so far has shown it to be."""
        found = [sample.tail(row, self.observed[row]) for row in goal.rows]
        self.floors[goal.rows] = np.maximum(self.floors[goal.rows], [each.log_floor for each in found])
        return np.maximum([each.log_p for each in found], self.floors[goal.rows])

    def _missed(self, source: _Source, sample: Weighted, row: int, precision: float) -> float:
        """The share of the row's tail where the mixture is much thinner than at any hit so far."""
        level = self.observed[row]
        log_p = sample.tail(row, level).log_p
        thinnest = sample.log_masses[sample.levels[row] >= level].max() + log(THINNER * source.size)

        def serves(check: _Check) -> bool:  # members of one statistic often have the same tail
            if check.row not in source.rows:
                return False
            near = abs(sample.tail(check.row, self.observed[check.row]).log_p - log_p) < 0.2
            return near and np.mean(check.levels[row] >= level) > 0.9

        def missed(check: _Check) -> float:
            return float(np.mean(source.mixture.log_weights(check.x) > thinnest)) if check.x.size else 1.0

        # A short run ends in a few families of draws, so one that sees anything amiss is joined by a longer one.
        quota, checks = CHECK_QUOTA * sqrt(max(0.1 / precision, 1.0)), list(filter(serves, self._checks))
        while True:
            spent = sum(check.quota for check in checks)
            share = sum(check.quota * missed(check) for check in checks) / max(spent, 1)
            wanted = quota * (LONG_CHECK if source.suspect or share > precision / 2 else 1)
            if spent >= 0.9 * wanted:
                return share
            checks.append(self._check(row, whole_tiles(wanted - spent)))

    def _check(self, row: int, quota: int) -> _Check:
        population, known = Population(self.sampler, quota), np.zeros(len(self.observed))
        known[row] = np.nan
        self.runs.append(split(population, self.observed, known, []))
        hits = population.levels[row] >= self.observed[row]
        self._checks.append(_Check(row, quota, self.axes.rotation @ population.x[:, hits], population.levels[:, hits]))
        return self._checks[-1]

    def _extend(self, source: _Source, size: float) -> None:
        for _ in range(-(-int(size) // BATCH)):
            x = source.mixture.draw(self.sampler.rng, BATCH)
            levels, log_weights, row = self._levels(x), np.full(BATCH, -inf), source.rows[0]
            only_hits_count = len(source.rows) == 1 and self.observed[row] < inf
            weighed = levels[row] >= self.observed[row] if only_hits_count else slice(None)
            log_weights[weighed] = source.mixture.log_weights(x[:, weighed])
            source.levels.append(levels)
            source.log_weights.append(log_weights)

    def _levels(self, x: Floats) -> Floats:
        return self.sampler.scorer.of_product(self.axes.factor, x)


def _radius(log_p: float) -> float:
    return sqrt(max(-2 * log_p, 1.0))
