"""Multilevel splitting: a small probability as a product of moderate ones.

A run passes the p-value of each member on its way down, so one run serves all tests of a gene.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log

import numpy as np

from diggof.arrays import Bools, Floats, Ints
from diggof.engine.pvalues.simulation.counting import Goal, union_ratio
from diggof.engine.pvalues.simulation.extrapolation import Descent
from diggof.engine.pvalues.simulation.population import Population

# Further down, a test's p-value over its smallest member's hardly changes, so passed members are let go.
LOG_LAST_RATIO = log(1e-11)
LOG_LIMIT = -700.0  # p-values below the range of floats are extrapolated


@dataclass(frozen=True)
class Run:
    """Estimates for each row of a scorer, and for each goal."""

    size: int
    sought: Bools  # the rows that this run estimates
    log_p: Floats
    variance: Floats  # of log_p
    shortfall: Floats  # a run is unbiased for p, so log_p is too low by this: half of what splitting varies
    ratio: dict[Goal, float]  # a goal's p-value over its smallest member's


def split(population: Population, observed: Floats, known: Floats, goals: Sequence[Goal]) -> Run:
    """One run, which drives a fresh population down the tail and leaves it there.

    `observed` has each row's level, and `known` its log p-value so far, or NaN if the run is to estimate it.
    """
    size = population.quota
    run = Run(size, np.isnan(known), known.copy(), np.zeros(len(known)), np.zeros(len(known)), {})
    descent = Descent(population)
    sought: Ints = np.flatnonzero(run.sought)
    while True:
        sought = _record_passed(run, population, observed, sought, size)
        deep = population.log_share(size) < LOG_LAST_RATIO
        for goal in goals:
            if goal not in run.ratio and (count := _passing_count(run, population, goal) or deep * size):
                run.ratio[goal] = union_ratio(population.levels[goal.rows], count)
        open_goals = [goal for goal in goals if goal not in run.ratio]
        rows = np.union1d(sought, _rows(open_goals))
        if not len(rows):
            return run
        if population.log_mass < LOG_LIMIT or not population.descend(rows):
            break
        descent.record()
    for goal in open_goals:
        run.ratio[goal] = union_ratio(population.levels[goal.rows], size)
    for row in _record_passed(run, population, observed, sought, 0):
        run.log_p[row], run.variance[row] = descent.extrapolate(row, float(observed[row]))
    return run


def _rows(goals: Sequence[Goal]) -> Ints:
    return np.unique(np.concatenate([np.empty(0, int), *(goal.rows for goal in goals)]))


def _record_passed(run: Run, population: Population, observed: Floats, rows: Ints, quota: int) -> Ints:
    """Estimate the rows with more than `quota` draws at their observed level, and return the others."""
    hits = np.count_nonzero(population.levels[rows] >= observed[rows, None], axis=1)
    for row, count in zip(rows[hits > quota], hits[hits > quota], strict=True):
        run.log_p[row] = population.log_share(count)
        run.variance[row] = population.variance(row, observed[row])
        run.shortfall[row] = run.variance[row] / 2
    return rows[hits <= quota]


def _passing_count(run: Run, population: Population, goal: Goal) -> int:
    """The draws that a goal's smallest member p-value stands for, or 0 if this stage does not pass it."""
    log_smallest = run.log_p[goal.rows].min() if goal.log_smallest is None else goal.log_smallest
    if not log_smallest > population.log_share(population.quota):
        return 0
    return round(exp(min(log_smallest - population.log_mass, 0.0)) * population.size)
