"""`simulation`: the true null probability, from plain draws or, for small p-values, multilevel splitting."""

from collections.abc import Sequence
from math import exp, inf, log, log1p, sqrt

import numpy as np

from diggof.arrays import Floats
from diggof.gof.inverse import log_boundaries
from diggof.gof.statistic import z_thresholds
from diggof.null.problem import Null, Query, Tail
from diggof.null.scorer import LARGEST_Z, WIDEST_Z, as_float32, scorer_for
from diggof.null.splitting import Run, split
from diggof.null.tally import Goal, Sampler, shares, union_ratio, whole_tiles

FIRST_DRAWS = 1024
SMALLEST_COUNTED = 2e-3  # below this member p-value, splitting is the quicker
PILOT_SIZE = 128  # survivors of a stage, for each member
LARGEST_RUN = 1024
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
        # No draw reaches a level of infinity: that of a statistic's ceiling, or beyond.
        found = {i: Tail(-inf, -inf, method="simulation") for i, query in enumerate(self.queries) if query.unreachable}
        pending = {index: goal for index, goal in enumerate(goals) if index not in found}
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
                rel_se, ratio = sqrt((1 - p) / (p * size + 1e-9)), 1.0
                if rel_se <= 1.1 * self.null.precision:
                    ratio = union_ratio(levels[goal.rows], round(p * size))
                    rel_se *= _union_error(p, ratio)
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
        """The answers to these queries, each from as many independent runs as its precision needs."""
        if not indices:
            return {}
        sampler, observed, goals = self._prepare([self.queries[index] for index in indices], WIDEST_Z)
        found, pending = {}, dict(zip(indices, goals, strict=True))
        runs: list[Run] = []
        size = PILOT_SIZE
        while pending:
            runs.append(split(sampler, observed, list(pending.values()), size))
            spent, size = sum(run.size for run in runs), 0
            for index, goal in list(pending.items()):
                tail = _pooled(runs, goal, self.queries[index])
                needed = spent * (tail.rel_se / wanted_precision(tail.log_p, tail.rel_se, self.null)) ** 2
                if needed <= spent:
                    found[index] = tail
                    del pending[index]
                else:
                    size = max(size, whole_tiles(min(max(1.2 * needed - spent, PILOT_SIZE), LARGEST_RUN)))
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
            observed = scorer(z[:, None])[:, 0].copy()
        else:
            observed = np.full(len(scorer.members), inf, np.float32)
            for goal, query in zip(goals, queries, strict=True):
                if query.levels is not None:
                    observed[goal.rows] = as_float32(query.levels)
        return Sampler(null.factor, scorer, self.rng), observed, goals


def _union_error(p: float, ratio: float) -> float:
    """The relative error of a test's p-value over that of its smallest member's, `p`, in the same draws.

    By the delta method, taking the members for as many independent tests as would give the same `ratio`.
    """
    union = min(p * ratio, 0.999)
    if union <= p:
        return 1.0
    slope = log1p(-union) / log1p(-p) * (1 - union) / (1 - p) * p / union  # of log union in log p
    variance = (1 - union) * (1 - slope**2) / union + slope**2 * (1 - p) / p
    return sqrt(variance * p / (1 - p))


def _pooled(runs: Sequence[Run], goal: Goal, query: Query) -> Tail:
    """The mean of independent runs, weighted by their sizes."""
    weights = np.array([run.size for run in runs]) / sum(run.size for run in runs)
    variances = np.array([run.variance[goal.rows] for run in runs])
    winner, log_smallest = 0, goal.log_smallest
    if log_smallest is None:
        log_p = np.array([run.log_p[goal.rows] for run in runs])
        means = np.logaddexp.reduce(log_p + np.log(weights)[:, None], axis=0)
        # Deep runs are few and rough, so the largest would rule a mean of p.
        of_logs = weights @ (log_p + [run.shortfall[goal.rows] for run in runs])
        means = np.where(means < LOG_DEEP, of_logs, means)
        if means.min() < LOG_DEEP:
            means = means.clip(*_log_limits(query))
        winner = int(means.argmin())
        log_smallest = float(means[winner])
    log_ratio = log(weights @ [run.ratio[goal] for run in runs])
    rel_se = sqrt(weights**2 @ variances[:, winner])
    return Tail(min(log_smallest + log_ratio, 0.0), log_smallest, winner, rel_se, method="simulation")


def _log_limits(query: Query) -> tuple[Floats, Floats]:
    """Bounds on each member's log p-value under any correlation. Far out they are closer than a run's noise.

    One input alone crosses at the first rank with chance u_1; and by Markov's inequality, i of n inputs lie
    below u_i with a chance of n u_i / i at most.
    """
    assert query.levels is not None
    log_u = log_boundaries(query.members, query.levels)
    n = log_u.shape[1]
    low, high = log_u[:, 0], np.logaddexp.reduce(log_u + np.log(n / np.arange(1, n + 1)), axis=1)
    bounded = np.array([member.monotone for member in query.members]) & np.isfinite(high)
    return np.where(bounded, low, -inf), np.where(bounded, high, 0.0)
