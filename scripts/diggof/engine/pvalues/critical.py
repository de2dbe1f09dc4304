"""The levels at which a test rejects: one for each member, all with the same p-value."""

from importlib import import_module
from math import exp, log

import numpy as np

from diggof.arrays import Floats
from diggof.engine.gof.statistic import Member
from diggof.engine.pvalues.analytic.boundary import BoundaryMethod
from diggof.engine.pvalues.analytic.equal_correlation import EqualCorrelation, common_correlation
from diggof.engine.pvalues.analytic.thresholds import solve_levels
from diggof.engine.pvalues.methods import METHODS
from diggof.engine.pvalues.problem import Null
from diggof.engine.pvalues.simulation.counting import Sampler, whole_tiles
from diggof.engine.pvalues.simulation.level_tables import WIDEST_Z, scorer_for
from diggof.engine.pvalues.simulation.population import Population

MOST_ROUNDS = 20
LARGEST_QUOTA = 4096


def critical_levels(members: tuple[Member, ...], log_size: float, null: Null, method: str) -> tuple[Floats, float]:
    """The levels (members,) of a test of size exp(log_size), and the log of each member's p-value there."""
    if not METHODS[method].simulates:
        return _solved(import_module(METHODS[method].module).method(null), members, log_size)
    rho = common_correlation(null.corr, null.sided)
    if method == "auto" and rho is not None and all(member.monotone for member in members):
        return _solved(EqualCorrelation(rho, null.sided), members, log_size)
    return _simulated(members, log_size, null)


def _solved(method: BoundaryMethod, members: tuple[Member, ...], log_size: float) -> tuple[Floats, float]:
    log_member = log_size
    for _ in range(MOST_ROUNDS):  # the test's p-value is nearly proportional to its smallest member's
        excess = method.log_union(members, log_member) - log_size
        log_member -= excess
        if abs(excess) <= max(method.tolerance, 1e-6):
            break
    return solve_levels(method.reported_tails, members, log_member, method.tolerance), log_member


def _simulated(members: tuple[Member, ...], log_size: float, null: Null) -> tuple[Floats, float]:
    """The mean of splitting runs, each stopped at the stage that holds the test's size."""
    scorer = scorer_for((members,), null.sided, null.precision, WIDEST_Z)
    sampler = Sampler(null.factor, scorer, np.random.Generator(np.random.SFC64(null.seed)))
    # A stage adds about 2 / quota to the variance of log p. A size near 1 needs the same for its complement.
    needed = (1 - log_size) / null.precision**2 * 4
    n_runs = int(np.ceil(needed / LARGEST_QUOTA))
    runs = [_run(Population(sampler, whole_tiles(needed / n_runs)), log_size) for _ in range(n_runs)]
    levels, log_member = (np.mean(values, axis=0, dtype=float) for values in zip(*runs, strict=True))
    return levels[scorer.rows[0]], float(log_member)


def _run(population: Population, log_size: float) -> tuple[Floats, float]:
    rows = np.arange(len(population.levels))
    while population.log_share(population.quota) > log_size and population.descend(rows):
        pass
    ordered = np.sort(population.levels, axis=1)
    # For each draw, how many draws are at least as extreme in its most extreme member.
    places = np.array([row.searchsorted(own) for row, own in zip(ordered, population.levels, strict=True)])
    counts = np.sort(population.size - places.max(axis=0))
    allowed = int(min(exp(log_size - population.log_mass), 1.0) * population.size)
    count = counts[allowed] - 1 if allowed < population.size else allowed
    # Just above the first level that is left out, so that ties with it do not reject.
    levels = np.nextafter(ordered[:, max(population.size - count - 1, 0)], np.float32(np.inf))
    return levels, population.log_mass + log(max(count, 0.5) / population.size)
