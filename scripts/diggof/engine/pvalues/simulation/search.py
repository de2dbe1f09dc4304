"""Small p-values: a rough look at every member, and then more work only on those that may be a test's smallest."""

from math import inf, log, sqrt

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.engine.gof.inverse import log_boundaries
from diggof.engine.pvalues.problem import Null, Query, Tail
from diggof.engine.pvalues.simulation.anchoring import Anchored, markov_terms
from diggof.engine.pvalues.simulation.counting import Goal, Sampler, whole_tiles
from diggof.engine.pvalues.simulation.population import Population
from diggof.engine.pvalues.simulation.precision import LOG_DEEP, wanted_precision
from diggof.engine.pvalues.simulation.splitting import LOG_LAST_RATIO, Run, split
from diggof.engine.pvalues.simulation.weighted import Estimate

PILOT_SIZE = 128  # survivors of a stage, for each member
LARGEST_RUN = 1024
MARGIN = 3.5  # standard errors by which a member must trail the smallest to be let go
RATIO_VARIANCE = 0.4  # of the log of a test's p-value over its smallest member's, times the runs' size; measured
RATIO_SHARE = 0.35  # of the variance allowed


class Search:
    """Each row's log p-value and its variance, refined until every goal has its precision."""

    def __init__(
        self,
        sampler: Sampler,
        observed: Floats,
        queries: dict[Goal, Query],
        null: Null,
        floors: Floats,
        ratios: dict[Goal, Estimate],
        runs: list[Run],
    ) -> None:
        """Importance sampling leaves `floors` under the rows' log p-values, some goals' `ratios`, and some `runs`."""
        self.floors, self.ratios = floors, ratios
        self.sampler, self.observed, self.null, self.goals = sampler, observed, null, list(queries)
        self.log_p, self.variance = np.zeros(len(observed)), np.zeros(len(observed))
        self.low, self.high = np.full(len(observed), -inf), np.zeros(len(observed))
        self.anchored: dict[int, Anchored] = {}
        self.anchorable: dict[int, Floats] = {}  # boundaries
        self.begun = np.zeros(len(observed), bool)
        self.runs = runs
        self.candidates = {goal: self._candidates(goal, query) for goal, query in queries.items()}

    def tails(self) -> list[Tail]:
        """The answer to each goal."""
        sizes: dict[int | Goal, float] = {goal: 0 for goal in self.goals if self._lacks_ratio(goal)}
        for rows in filter(len, self.candidates.values()):
            sizes |= self._begin(rows[self.floors[rows] <= self.floors[rows].min()])
        while True:
            if sizes:
                self._run(sizes)
            sizes = {}
            for goal, rows in self.candidates.items():
                sizes |= self._begin(rows[self.floors[rows] < self._tail(goal).log_smallest])
            if sizes:
                continue
            sizes, variances = self._needs()
            if not sizes and not variances:
                return [self._tail(goal) for goal in self.goals]
            for row, variance in variances.items():
                self.anchored[row].refine(variance)
                self._update(row)

    def _begin(self, rows: Ints) -> dict[int | Goal, float]:
        """Anchor those of the rows that are new and allow it. The other new ones need a pilot of splitting."""
        sizes: dict[int | Goal, float] = {}
        for row in rows[~self.begun[rows]].tolist():
            self.begun[row] = True
            if self._spent(row) >= 2 * PILOT_SIZE:
                self._update(row)
                continue
            anchored = Anchored(self.anchorable[row], self.null, self.sampler.rng) if row in self.anchorable else None
            if anchored and anchored.start():
                self.anchored[row] = anchored
                self._update(row)
            else:
                sizes[row] = 0
        return sizes

    def _candidates(self, goal: Goal, query: Query) -> Ints:
        """The rows that may have the goal's smallest p-value, judging by their boundaries alone.

        Under any correlation a member's p-value is at least u_1, as one input can cross there, and at most
        Markov's bound. Where the two are near, anchored draws settle it.
        """
        if query.levels is None:
            return goal.rows[:0]
        places = np.flatnonzero([member.monotone for member in query.members] & (query.levels > -inf))
        rows, beaten = goal.rows[places], []
        log_u = log_boundaries(query.members, query.levels)[places]
        high = np.logaddexp.reduce(markov_terms(log_u), axis=1)
        kept: list[Floats] = []
        for place in high.argsort(kind="stable")[np.sort(high) > -inf].tolist():
            row, own = int(rows[place]), log_u[place]
            if own[0] > high[high > -inf].min() or any((other <= own).all() for other in kept):
                beaten.append(row)
                continue
            kept.append(own)
            self.low[row], self.high[row] = own[0], min(high[place], 0.0)
            if high[place] - own[0] < 3 * log(len(own)) + 1:
                self.anchorable[row] = own
        return goal.rows[~np.isin(goal.rows, beaten)]

    def _run(self, sizes: dict[int | Goal, float]) -> None:
        """One run of splitting, for the p-values of these rows and the ratios of these goals."""
        rows = [row for row in sizes if isinstance(row, int)]
        known = self.log_p.copy()
        known[rows] = np.nan
        size = whole_tiles(np.clip(max(sizes.values()), PILOT_SIZE, LARGEST_RUN))
        goals = [goal for goal in sizes if isinstance(goal, Goal)]
        self.runs.append(split(Population(self.sampler, size), self.observed, known, goals))
        for row in rows:
            self._update(row)

    def _update(self, row: int) -> None:
        """Take the row's estimate from its anchored draws, or else from the mean of its runs."""
        if anchored := self.anchored.get(row):
            self.log_p[row], self.variance[row] = min(anchored.log_p, 0.0), anchored.variance
            return
        runs = [run for run in self.runs if run.sought[row]]
        weights = np.array([run.size for run in runs]) / self._spent(row)
        log_p = np.array([run.log_p[row] for run in runs])
        mean = np.logaddexp.reduce(log_p + np.log(weights))
        if mean < LOG_DEEP:  # deep runs are few and rough, so the largest would rule a mean of p
            mean = weights @ (log_p + [run.shortfall[row] for run in runs])
        self.log_p[row] = np.clip(mean, self.low[row], self.high[row])
        self.variance[row] = weights**2 @ [run.variance[row] for run in runs]

    def _needs(self) -> tuple[dict[int | Goal, float], dict[int, float]]:
        """The further size of splitting that rows and ratios need, and the variance that anchored rows must reach."""
        sizes: dict[int | Goal, float] = {}
        variances: dict[int, float] = {}
        for goal in self.goals:
            tail = self._tail(goal)
            allowed = wanted_precision(tail.log_p, tail.rel_se, self.null, goal.refinement) ** 2
            of_ratio = self._ratio_variance(goal)
            if goal in self.ratios and (of_ratio > allowed / 2 or tail.log_p > LOG_LAST_RATIO):
                del self.ratios[goal]  # it is too rough, or the goal is not as deep as it seemed
                of_ratio = inf
            if of_ratio > RATIO_SHARE * allowed and self._lacks_ratio(goal):
                sizes[goal] = RATIO_VARIANCE / (RATIO_SHARE * allowed) - self._spent(goal)
            allowed -= of_ratio if goal in self.ratios else min(of_ratio, RATIO_SHARE * allowed)
            rows = self.candidates[goal]
            errors = np.sqrt(self.variance[rows] + self.variance[goal.rows[tail.member]])
            near = self.log_p[rows] - tail.log_smallest <= MARGIN * errors
            for row in rows[near & (self.variance[rows] > allowed)].tolist():
                if row in self.anchored:
                    variances[row] = min(allowed, variances.get(row, inf))
                else:
                    sizes[row] = max(self._spent(row) * (1.1 * self.variance[row] / allowed - 1), sizes.get(row, 0))
        # A ratio takes every member along, so it gets a small run of its own.
        return {key: size for key, size in sizes.items() if isinstance(key, Goal)} or sizes, variances

    def _spent(self, key: int | Goal) -> int:
        return sum(run.size for run in self.runs if (key in run.ratio if isinstance(key, Goal) else run.sought[key]))

    def _lacks_ratio(self, goal: Goal) -> bool:
        return len(goal.rows) > 1 and goal not in self.ratios

    def _ratio_variance(self, goal: Goal) -> float:
        if goal in self.ratios:
            return self.ratios[goal].variance
        return RATIO_VARIANCE / self._spent(goal) if len(goal.rows) > 1 else 0.0

    def _tail(self, goal: Goal) -> Tail:
        winner, log_smallest, variance = 0, goal.log_smallest, self._ratio_variance(goal)
        if log_smallest is None:
            winner = int(np.where(np.isin(goal.rows, self.candidates[goal]), self.log_p[goal.rows], inf).argmin())
            log_smallest = float(self.log_p[goal.rows[winner]])
            variance += self.variance[goal.rows[winner]]
        ratios = [run.size * run.ratio[goal] for run in self.runs if goal in run.ratio]
        log_ratio = log(sum(ratios) / self._spent(goal)) if ratios else 0.0
        if goal in self.ratios:
            log_ratio = self.ratios[goal].log_p
        return Tail(min(log_smallest + log_ratio, 0.0), log_smallest, winner, sqrt(variance), method="simulation")
