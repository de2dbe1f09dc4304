"""`simulation`: the true null probability, from plain draws or, for small p-values, rare-event sampling."""

from collections.abc import Sequence
from math import exp, inf, log, log1p, sqrt

import numpy as np

from diggof.arrays import Floats
from diggof.engine.gof.statistic import z_thresholds
from diggof.engine.pvalues.problem import Null, Query, Tail
from diggof.engine.pvalues.simulation.axes import strong_axes
from diggof.engine.pvalues.simulation.counting import Goal, PlainDraws, Sampler, shares, union_ratio
from diggof.engine.pvalues.simulation.importance import Importance
from diggof.engine.pvalues.simulation.level_tables import LARGEST_Z, WIDEST_Z, Scorer, as_float32, scorer_for
from diggof.engine.pvalues.simulation.precision import wanted_precision
from diggof.engine.pvalues.simulation.search import Search

FIRST_DRAWS = 1024
SMALLEST_COUNTED = 2e-3  # below this member p-value, splitting is the quicker
SMALLEST_COUNTED_IN_LD = 5e-3  # and below this, importance sampling


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    simulation = Simulation(queries, null)
    found = simulation.count()
    found |= simulation.rare([index for index in range(len(queries)) if index not in found])
    return [found[index] for index in range(len(queries))]


class Simulation:
    """Queries about the same observed scores, which share their draws."""

    def __init__(self, queries: Sequence[Query], null: Null) -> None:
        self.queries, self.null = queries, null

    def count(self) -> dict[int, Tail]:
        """The answers that plain draws can give in reasonable time, by position of the query."""
        null, tests = self.null, tuple(query.members for query in self.queries)
        if (draws := null.kept.get((PlainDraws, tests))) is None:
            scorer = scorer_for(tests, null.sided, null.precision, LARGEST_Z)
            draws = null.kept[PlainDraws, tests] = PlainDraws(Sampler(null.factor, scorer, _generator(null)))
        observed, goals = _goals(self.queries, draws.sampler.scorer)
        # No draw reaches a level of infinity: that of a statistic's ceiling, or beyond.
        found = {i: Tail(-inf, -inf, method="simulation") for i, query in enumerate(self.queries) if query.unreachable}
        pending = {index: goal for index, goal in enumerate(goals) if index not in found}
        wanted: float = FIRST_DRAWS
        while pending:
            levels = draws.first(wanted)
            size = wanted = levels.shape[1]
            estimates = shares(levels, observed)
            for index, goal in list(pending.items()):
                winner = int(estimates[goal.rows].argmin())
                p = float(estimates[goal.rows[winner]]) if goal.log_smallest is None else exp(goal.log_smallest)
                if self._too_rare(p, size):
                    del pending[index]
                    continue
                rel_se, ratio = sqrt((1 - p) / (p * size + 1e-9)), 1.0
                if rel_se <= 1.1 * null.precision:
                    ratio = union_ratio(levels[goal.rows], round(p * size))
                    rel_se *= _union_error(p, ratio)
                needed = size * (rel_se / wanted_precision(log(p * ratio + 1e-9), rel_se, null, goal.refinement)) ** 2
                if needed <= size:
                    found[index] = Tail(min(log(p * ratio), 0.0), log(p), winner, rel_se, method="simulation")
                    del pending[index]
                else:
                    wanted = max(wanted, min(1.1 * needed, 6 * size))
        return found

    def _too_rare(self, p: float, size: int) -> bool:
        """Whether a member p-value counted in `size` draws is better left to rare-event sampling."""
        if p * size + 2 * sqrt(p * size) + 1 < SMALLEST_COUNTED * size:
            return True
        return p < SMALLEST_COUNTED_IN_LD and strong_axes(self.null) is not None

    def rare(self, indices: Sequence[int]) -> dict[int, Tail]:
        """The answers to these queries, whose p-values are too small to count."""
        if not indices:
            return {}
        null, queries = self.null, [self.queries[index] for index in indices]
        scorer = scorer_for(tuple(query.members for query in queries), null.sided, null.precision, WIDEST_Z)
        sampler = Sampler(null.factor, scorer, _generator(null, 1))
        observed, goals = _goals(queries, scorer)
        found: dict[Goal, Tail] = {}
        floors, ratios, runs = np.full(len(observed), -inf), {}, []
        if axes := strong_axes(null):
            importance = Importance(sampler, observed, axes, null)
            for goal in sorted(goals, key=lambda goal: -len(goal.rows)):  # digGOF's draws serve its members too
                if tail := importance.tail(goal):
                    found[goal] = tail
            floors, ratios, runs = importance.floors, importance.ratios, importance.runs
        if left := {goal: query for goal, query in zip(goals, queries, strict=True) if goal not in found}:
            found |= zip(left, Search(sampler, observed, left, null, floors, ratios, runs).tails(), strict=True)
        return {index: found[goal] for index, goal in zip(indices, goals, strict=True)}


def _generator(null: Null, *stream: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(null.seed, spawn_key=stream)))


def _goals(queries: Sequence[Query], scorer: Scorer) -> tuple[Floats, list[Goal]]:
    """The observed level of each of the scorer's members, and the queries as goals."""
    goals = [Goal(rows, q.log_smallest, q.refinement) for rows, q in zip(scorer.rows, queries, strict=True)]
    sorted_log_p = queries[0].sorted_log_p
    z = None if sorted_log_p is None else z_thresholds(sorted_log_p, scorer.sided)
    if z is not None and z[0] < scorer.largest_z:
        return scorer(z[:, None])[:, 0].copy(), goals  # scored like the draws, so that interpolation errors cancel
    observed = np.full(len(scorer.members), inf, np.float32)
    for goal, query in zip(goals, queries, strict=True):
        if query.levels is not None:
            observed[goal.rows] = as_float32(query.levels)
    return observed, goals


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
