"""`simulation`: the true null probability, from plain draws or, for small p-values, multilevel splitting."""

from collections.abc import Sequence
from math import exp, inf, log, sqrt

import numpy as np

from diggof.arrays import Floats
from diggof.gof.statistic import z_thresholds
from diggof.null.problem import Null, Query, Tail
from diggof.null.scorer import LARGEST_Z, as_float32, scorer_for
from diggof.null.splitting import Run, split
from diggof.null.tally import Goal, Sampler, shares, union_ratio, whole_tiles

FIRST_DRAWS = 1024
SMALLEST_COUNTED = 2e-3  # below this member p-value, splitting is the quicker
PILOT_SIZE = 1024
LARGEST_RUN = 8192
THRESHOLD_PRECISION = 0.03
LOG_DEEP = log(3e-9)  # a margin below 1e-8


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    simulation = Simulation(queries, null)
    found = simulation.count()
    found |= simulation.split([index for index in range(len(queries)) if index not in found])
    return [found[index] for index in range(len(queries))]


def wanted_precision(log_p: float, rel_se: float, null: Null) -> float:
    """The relative standard error to reach, given the estimate so far."""
    if null.threshold is not None and abs(log_p - log(null.threshold)) < log(3) + 2 * min(rel_se, 1.0):
        return min(null.precision, THRESHOLD_PRECISION)
    if log_p + 2 * rel_se < LOG_DEEP:
        return null.precision * -log_p / 10  # by default 1% of log p
    return null.precision


class Simulation:
    """Queries about the same observed scores, which share their draws."""

    def __init__(self, queries: Sequence[Query], null: Null) -> None:
        self.queries, self.null = queries, null
        self.rng = np.random.Generator(np.random.SFC64(null.seed))

    def count(self) -> dict[int, Tail]:
        """The answers that plain draws can give in reasonable time, by position of the query."""
        sampler, observed, goals = self._prepare(self.queries, LARGEST_Z)
        batches = sampler.fresh_levels(FIRST_DRAWS)
        found, pending = {}, dict(enumerate(goals))
        while True:
            levels = batches[0] if len(batches) == 1 else np.concatenate(batches, axis=1)
            size = wanted = levels.shape[1]
            estimates = shares(levels, observed)
            for index, goal in list(pending.items()):
                winner = int(estimates[goal.rows].argmin())
                p = float(estimates[goal.rows[winner]]) if goal.log_smallest is None else exp(goal.log_smallest)
                if p * size + 2 * sqrt(p * size) + 1 < SMALLEST_COUNTED * size:
                    del pending[index]
                    continue
                rel_se = sqrt((1 - p) / (p * size + 1e-9))
                ratio = union_ratio(levels[goal.rows], round(p * size)) if rel_se <= self.null.precision else 1
                needed = size * (rel_se / wanted_precision(log(p * ratio + 1e-9), rel_se, self.null)) ** 2
                if needed <= size:
                    found[index] = Tail(min(log(p * ratio), 0.0), log(p), winner, rel_se, method="simulation")
                    del pending[index]
                else:
                    wanted = max(wanted, min(1.1 * needed, 6 * size))
            if not pending:
                return found
            batches = [levels, *sampler.fresh_levels(whole_tiles(wanted - size))]

    def split(self, indices: Sequence[int]) -> dict[int, Tail]:
        if not indices:
            return {}
        sampler, observed, goals = self._prepare([self.queries[i] for i in indices], 45.0)
        found = {}
        pending = dict(zip(indices, goals))
        runs: dict[int, list] = {i: [] for i in indices}
        size = PILOT_SIZE
        while pending:
            run = split(sampler, observed, list(pending.values()), size, -740.0)
            size = LARGEST_RUN
            for at, (index, goal) in enumerate(list(pending.items())):
                log_p = np.where(np.isnan(run.log_p), run.log_depth, run.log_p)[goal.rows]
                runs[index].append((run.size, log_p, np.nan_to_num(run.variance[goal.rows]), run.ratio[at]))
                w, lp, v, r = map(np.array, zip(*runs[index]))
                w = w / w.sum()
                mean = np.logaddexp.reduce(lp + np.log(w)[:, None], axis=0)
                winner = int(mean.argmin())
                small = float(mean[winner]) if goal.log_smallest is None else goal.log_smallest
                rel_se = sqrt(w**2 @ v[:, winner])
                if rel_se <= wanted_precision(small, rel_se, self.null):
                    found[index] = Tail(small + log(w @ r), small, winner, rel_se, method="simulation")
                    del pending[index]
        return found

    def _prepare(self, queries: Sequence[Query], largest_z: float) -> tuple[Sampler, Floats, list[Goal]]:
        """A sampler for all the queries' members, each member's observed level, and the queries as goals."""
        null = self.null
        scorer = scorer_for(tuple(query.members for query in queries), null.sided, null.precision, largest_z)
        goals = [Goal(rows, query.log_smallest) for rows, query in zip(scorer.rows, queries, strict=True)]
        sorted_log_p = queries[0].sorted_log_p
        z = None if sorted_log_p is None else z_thresholds(sorted_log_p, null.sided)
        if z is not None and z[0] < largest_z:
            # Scored like the draws, so that interpolation errors cancel.
            observed = scorer(z[:, None])[:, 0]
        else:
            observed = np.full(len(scorer.members), inf, np.float32)
            for goal, query in zip(goals, queries, strict=True):
                if query.levels is not None:
                    observed[goal.rows] = as_float32(query.levels)
        return Sampler(null.factor, scorer, self.rng), observed, goals
