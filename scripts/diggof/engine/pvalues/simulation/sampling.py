"""`simulation`: the true null probability, from plain draws or, for small p-values, rare-event sampling."""

from collections.abc import Sequence
from math import exp, inf, log, log1p, sqrt

import numpy as np

from diggof.arrays import Floats
from diggof.engine.gof.statistic import z_thresholds
from diggof.engine.pvalues.problem import Null, Query, Tail
from diggof.engine.pvalues.simulation.counting import Goal, Sampler, shares, union_ratio, whole_tiles
from diggof.engine.pvalues.simulation.level_tables import LARGEST_Z, WIDEST_Z, as_float32, scorer_for
from diggof.engine.pvalues.simulation.precision import wanted_precision
from diggof.engine.pvalues.simulation.search import Search

FIRST_DRAWS = 1024
SMALLEST_COUNTED = 2e-3  # below this member p-value, splitting is the quicker


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    simulation = Simulation(queries, null)
    found = simulation.count()
    found |= simulation.split([index for index in range(len(queries)) if index not in found])
    return [found[index] for index in range(len(queries))]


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
        """The answers to these queries, whose p-values are too small to count."""
        if not indices:
            return {}
        queries = [self.queries[index] for index in indices]
        sampler, observed, goals = self._prepare(queries, WIDEST_Z)
        search = Search(sampler, observed, dict(zip(goals, queries, strict=True)), self.null)
        return dict(zip(indices, search.tails(), strict=True))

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
