"""From the probability of crossing a boundary to the p-value of a test, digGOF included.

digGOF rejects when any member's boundary is crossed at the threshold that gives the smallest member
p-value, so its p-value is the probability of crossing their upper envelope, the paper's u*.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.engine.gof.inverse import log_boundaries
from diggof.engine.gof.statistic import Member
from diggof.engine.pvalues.analytic.thresholds import solve_levels
from diggof.engine.pvalues.problem import Query, Tail


class BoundaryMethod(ABC):
    """A p-value method, for one null distribution."""

    tolerance = 1e-7  # in log p, when thresholds are solved for

    @abstractmethod
    def log_crossing(self, log_boundary: Floats) -> Floats:
        """Log probability (m,) of crossing each of (m, n) boundaries."""

    def log_tails(self, members: Sequence[Member], levels: Floats) -> Floats:
        """Log probability (m,) that each member reaches its level."""
        return self.log_crossing(log_boundaries(members, levels))

    def member_tails(self, members: Sequence[Member], levels: Floats) -> list[Tail]:
        """Each member's p-value as the method reports it."""
        return [Tail(value, value) for value in self.log_tails(members, levels).tolist()]

    def reported_tails(self, members: Sequence[Member], levels: Floats) -> Floats:
        """Those p-values' logs, (m,)."""
        return np.array([tail.log_p for tail in self.member_tails(members, levels)])

    def contenders(self, members: Sequence[Member], levels: Floats) -> Ints:
        """The members that can have the smallest p-value: no other's boundary lies wholly below theirs."""
        rising = np.maximum.accumulate(log_boundaries(members, levels), axis=1)
        below = (rising[:, None] <= rising[None] * (1 - 1e-9)).all(axis=2)
        earlier = np.triu(np.ones_like(below), 1)
        return np.flatnonzero(~(below & (earlier | ~below.T)).any(axis=0))

    def log_union(self, members: tuple[Member, ...], log_smallest: float) -> float:
        """Log probability that some member's p-value is exp(log_smallest) or less."""
        if len(members) == 1 or not -np.inf < log_smallest < 0:
            return log_smallest
        shaping = _shaping(members)
        levels = solve_levels(self.log_tails, shaping, log_smallest, self.tolerance)
        log_p = self.log_crossing(log_boundaries(shaping, levels).max(axis=0)[None])[0]
        return float(np.clip(log_p, log_smallest, log_smallest + np.log(len(members))))

    def tail(self, query: Query) -> Tail:
        members, winner, note = query.members, 0, None
        if query.levels is not None:
            winner, best = self.smallest(members, query.levels)
            log_smallest, note = best.log_p, best.note
        elif query.log_smallest is not None:
            log_smallest = query.log_smallest
        else:
            raise ValueError("A query needs levels or a smallest p-value.")
        return Tail(self.log_union(members, log_smallest), log_smallest, winner, note=note)

    def smallest(self, members: Sequence[Member], levels: Floats) -> tuple[int, Tail]:
        """The position and the p-value of the member whose p-value is smallest."""
        chosen = self.contenders(members, levels) if len(members) > 1 else np.zeros(1, dtype=int)
        tails = self.member_tails([members[index] for index in chosen], levels[chosen])
        return min(zip(chosen.tolist(), tails, strict=True), key=lambda pair: pair[1].log_p)

    def tails(self, queries: Sequence[Query]) -> list[Tail]:
        return [self.tail(query) for query in queries]


@lru_cache(maxsize=512)
def _shaping(members: tuple[Member, ...]) -> tuple[Member, ...]:
    """The members that can touch the envelope.

    With the same f, a subset of the ranks has a lower threshold and so a higher boundary on that subset.
    """
    ranks = [frozenset(member.ranks.tolist()) for member in members]
    kinds = [(getattr(member.statistic, "s", member.statistic), member.alpha1) for member in members]
    shaping = []
    for member, own, kind in zip(members, ranks, kinds, strict=True):
        subsets = [other for other, its in zip(ranks, kinds, strict=True) if its == kind and other < own]
        if own.difference(*subsets):
            shaping.append(member)
    return tuple(shaping)
