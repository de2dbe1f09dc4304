"""Multilevel splitting: a small probability as a product of moderate ones.

Each stage keeps the draws that are most extreme for any member, and grows a Markov chain from each that stays
that extreme. Every state of the chains joins the next population. All members fall at one pace, so a run passes
the p-value of each on its way down.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import exp, log, sqrt

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.null.tally import Goal, Sampler, beyond, cutoffs, union_ratio

SURVIVING_SHARE = 0.15
ACCEPTANCE = 0.35


@dataclass
class Run:
    """Estimates for each row and each goal; NaN for rows that the run did not pass."""

    size: int
    log_p: Floats
    variance: Floats  # of p, relative
    ratio: Floats  # each goal's p-value over its smallest member's, as deep as the run went
    log_depth: float = 0.0  # members that were not passed have a p-value below about this
    critical: dict[int, Floats] = field(default_factory=dict)  # levels, for goals with a given p-value


class Population:
    """Draws from the null, given that some row is beyond its floor; that has probability exp(log_mass)."""

    def __init__(self, sampler: Sampler, size: int) -> None:
        self.sampler = sampler
        self.size = self.first_size = size
        self.x = sampler.draw(size)
        self.levels = sampler.levels(self.x)
        self.founders = np.arange(size)
        self.floor = np.full(len(self.levels), -np.inf, np.float32)
        self.log_mass = 0.0
        self.step = 0.7

    def log_share(self, count: float) -> float:
        return self.log_mass + log(count / self.size)

    def variance(self, level: float, row: int) -> float:
        """Relative variance of the estimated chance that a row reaches a level.

        Descendants of different first draws are nearly independent, so it follows from the sizes of families.
        """
        families = np.bincount(self.founders[self.levels[row] >= level])
        return max(0.0, float(families @ families) / float(families.sum()) ** 2 - 1 / self.first_size)

    def descend(self, survivors: Ints, floor: Floats) -> None:
        """Replace the population by chains that start at the survivors and stay beyond the new floor."""
        self.log_mass = self.log_share(len(survivors))
        self.floor = floor
        length = max(2, round(self.first_size / len(survivors)))
        xs, levels = [self.x.take(survivors, axis=1)], [self.levels.take(survivors, axis=1)]
        for _ in range(length - 1):
            x = self.sampler.draw(len(survivors))
            x *= self.step
            x += sqrt(1 - self.step**2) * xs[-1]
            moved = self.sampler.levels(x)
            accepted = beyond(moved, floor)
            xs.append(np.where(accepted, x, xs[-1]))
            levels.append(np.where(accepted, moved, levels[-1]))
            self.step = min(1.0, self.step * exp(np.count_nonzero(accepted) / len(accepted) - ACCEPTANCE))
        self.x, self.levels = np.concatenate(xs, axis=1), np.concatenate(levels, axis=1)
        self.founders = np.tile(self.founders[survivors], length)
        self.size = len(self.founders)


def split(sampler: Sampler, observed: Floats, goals: Sequence[Goal], size: int, log_limit: float) -> Run:
    """One run of `size` draws a stage, until every goal is passed or members' p-values reach the limit."""
    population = Population(sampler, size)
    unknown = np.full(len(observed), np.nan)
    run = Run(size, unknown.copy(), unknown.copy(), np.ones(len(goals)))
    pending = dict(enumerate(goals))
    overlap = sqrt(min(len(_rows(pending)), 9))
    while True:
        count = max(1, round(SURVIVING_SHARE * population.size / overlap))
        run.log_depth = population.log_share(count)
        _record_passed(run, population, observed, _rows(pending), count)
        for index, goal in list(pending.items()):
            if _settle(run, index, goal, population):
                del pending[index]
        if not pending:
            return run
        rows = _rows(pending)
        floor = np.full(len(observed), np.inf, np.float32)
        floor[rows] = np.maximum(cutoffs(population.levels[rows], count), population.floor[rows])
        survivors = np.flatnonzero(beyond(population.levels, floor))
        if run.log_depth < log_limit or not 0 < len(survivors) < population.size:
            for index, goal in pending.items():
                run.ratio[index] = union_ratio(population.levels[goal.rows], count)
            return run
        overlap = max(1.0, len(survivors) / count)
        population.descend(survivors, floor)


def _rows(goals: dict[int, Goal]) -> Ints:
    return np.unique(np.concatenate([goal.rows for goal in goals.values()]))


def _record_passed(run: Run, population: Population, observed: Floats, rows: Ints, count: int) -> None:
    """Estimate the rows that the next floor would pass."""
    hits = np.count_nonzero(population.levels >= observed[:, None], axis=1)
    for row in rows[(hits[rows] > count) & np.isnan(run.log_p[rows])]:
        run.log_p[row] = population.log_share(hits[row])
        run.variance[row] = population.variance(observed[row], row)


def _settle(run: Run, index: int, goal: Goal, population: Population) -> bool:
    """Finish a goal if this stage passes its smallest member p-value."""
    if goal.log_smallest is None:
        if np.isnan(run.log_p[goal.rows]).any():
            return False
        log_smallest = run.log_p[goal.rows].min()
    elif goal.log_smallest > run.log_depth:
        log_smallest = goal.log_smallest
    else:
        return False
    levels = population.levels[goal.rows]
    reached = min(population.size, round(exp(log_smallest - population.log_mass) * population.size))
    run.ratio[index] = union_ratio(levels, reached)
    if goal.log_smallest is not None:
        run.critical[index] = cutoffs(levels, reached)
    return True
