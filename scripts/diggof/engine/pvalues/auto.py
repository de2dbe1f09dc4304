"""`auto`: the true null probability, by Theorem 1 where it holds and is the quicker, else by simulation."""

from collections.abc import Sequence
from dataclasses import replace

from diggof.engine.pvalues.problem import Null, Query, Tail
from diggof.engine.pvalues.simulation.sampling import Simulation

LARGEST_EXACT_N = 200


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    """Plain draws settle most p-values sooner than Theorem 1 does, so it takes only those that they leave."""
    simulation = Simulation(queries, null)
    found = simulation.count()
    left = [index for index in range(len(queries)) if index not in found]
    if left and len(null.corr) <= LARGEST_EXACT_N:
        found |= _exact({index: queries[index] for index in left}, null)
    found |= simulation.rare([index for index in left if index not in found])
    return [found[index] for index in range(len(queries))]


def _exact(queries: dict[int, Query], null: Null) -> dict[int, Tail]:
    from diggof.engine.pvalues.analytic import equal_correlation as exact  # most runs never need its kernels

    if exact.common_correlation(null.corr, null.sided) is None:
        return {}
    usable = {index: query for index, query in queries.items() if all(m.monotone for m in query.members)}
    answers = exact.tails(list(usable.values()), null)
    return {index: replace(tail, method="exact") for index, tail in zip(usable, answers, strict=True)}
