"""The levels at which a test rejects: one for each member, all with the same p-value."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from math import exp, log

import numpy as np

from diggof.arrays import Floats, Ints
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
    return critical_ladder(members, [log_size], null, method)[0]


def critical_ladder(
    members: tuple[Member, ...], log_sizes: Sequence[float], null: Null, method: str
) -> list[tuple[Floats, float]]:
    """`critical_levels` for falling sizes. Simulation passes all of them on its way to the last."""
    rho = common_correlation(null.corr, null.sided)
    if not METHODS[method].simulates:
        solver = import_module(METHODS[method].module).method(null)
    elif method == "auto" and rho is not None and all(member.monotone for member in members):
        solver = EqualCorrelation(rho, null.sided)
    else:
        return _simulated(members, log_sizes, null)
    return [_solved(solver, members, log_size) for log_size in log_sizes]


def _solved(method: BoundaryMethod, members: tuple[Member, ...], log_size: float) -> tuple[Floats, float]:
    log_member = log_size
    for _ in range(MOST_ROUNDS):  # the test's p-value is nearly proportional to its smallest member's
        excess = method.log_union(members, log_member) - log_size
        log_member -= excess
        if abs(excess) <= max(method.tolerance, 1e-6):
            break
    return solve_levels(method.reported_tails, members, log_member, method.tolerance), log_member


def _simulated(members: tuple[Member, ...], log_sizes: Sequence[float], null: Null) -> list[tuple[Floats, float]]:
    """The mean of splitting runs, each read at the stage that holds a size."""
    scorer = scorer_for((members,), null.sided, null.precision, WIDEST_Z)
    sampler = Sampler(null.factor, scorer, np.random.Generator(np.random.SFC64(null.seed)))
    # A stage adds about 2 / quota to the variance of log p. A size near 1 needs the same for its complement.
    needed = (1 - log_sizes[-1]) / null.precision**2 * 4
    n_runs = int(np.ceil(needed / LARGEST_QUOTA))
    populations = (Population(sampler, whole_tiles(needed / n_runs)) for _ in range(n_runs))
    runs = [list(_run(population, log_sizes)) for population in populations]
    ladder = []
    for found in zip(*runs, strict=True):
        levels, log_member = (np.mean(values, axis=0, dtype=float) for values in zip(*found, strict=True))
        ladder.append((levels[scorer.rows[0]], float(log_member)))
    return ladder


def _run(population: Population, log_sizes: Sequence[float]) -> Iterator[tuple[Floats, float]]:
    rows, ranked = np.arange(len(population.levels)), None
    for log_size in log_sizes:
        while population.log_share(population.quota) > log_size and population.descend(rows):
            ranked = None
        ordered, counts = ranked = ranked or _ranked(population.levels)
        allowed = int(min(exp(log_size - population.log_mass), 1.0) * population.size)
        count = counts[allowed] - 1 if allowed < population.size else allowed
        # Just above the first level that is left out, so that ties with it do not reject.
        levels = np.nextafter(ordered[:, max(population.size - count - 1, 0)], np.float32(np.inf))
        yield levels, population.log_mass + log(max(count, 0.5) / population.size)


def _ranked(levels: Floats) -> tuple[Floats, Ints]:
    """Each member's levels in order; and in order, how many draws are as extreme as each in its most extreme member."""
    ordered, places = np.empty_like(levels), np.zeros(levels.shape[1], int)
    for own, row in zip(levels, ordered, strict=True):
        order = own.argsort()
        row[:] = own[order]
        places[order] = np.maximum(places[order], row.searchsorted(row))
    return ordered, np.sort(len(places) - places)
