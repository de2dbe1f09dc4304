"""What a p-value method is asked, and what it answers.

A method is a module with `tails(queries: Sequence[Query], null: Null) -> list[Tail]`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from math import inf
from typing import Any

from diggof.arrays import Floats
from diggof.engine.gof.members import member_levels
from diggof.engine.gof.statistic import Member


@dataclass(frozen=True)
class Null:
    """z ~ N(0, corr), and how closely to compute under it.

    Use one object for all scores that share `corr`: it keeps the work that does not depend on them, and each
    gets exactly the result that it would get alone.
    """

    corr: Floats  # (n, n), checked and repaired; may be singular
    factor: Floats  # (n, rank): its square is corr up to the order of the inputs and, if two-sided, signs
    sided: int = 2
    precision: float = 0.1
    seed: int | Sequence[int] = 0
    threshold: float | None = None
    kept: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)


class Refinement(Enum):
    """When a simulated p-value is computed more closely than `precision`, on account of the threshold."""

    NEAR = auto()  # within a factor 3 of it
    UNDECIDED = auto()  # while the error leaves open which side it is on: for the test that decides
    NEVER = auto()  # for the other tests


class Query:
    """One test: the chance that its smallest member p-value is as small as at `levels`, one per member.

    In place of levels, give the `sorted_log_p` that they come from, or `log_smallest`: the log of that
    smallest p-value itself.
    """

    def __init__(
        self,
        members: tuple[Member, ...],
        levels: Floats | None = None,
        log_smallest: float | None = None,
        *,
        sorted_log_p: Floats | None = None,
        refinement: Refinement = Refinement.NEAR,
    ) -> None:
        self.refinement = refinement
        self.members = members
        self.log_smallest = log_smallest
        self.sorted_log_p = sorted_log_p
        self._levels = levels

    @property
    def unreachable(self) -> bool:
        """Whether it asks for a level that no inputs can have."""
        return self.sorted_log_p is None and self._levels is not None and bool((self._levels == inf).all())

    @property
    def levels(self) -> Floats | None:
        """Computed when first asked for, since simulation seldom needs them."""
        if self._levels is None and self.sorted_log_p is not None:
            self._levels = member_levels(self.members, self.sorted_log_p)
        return self._levels


@dataclass(frozen=True)
class Tail:
    """The answer to a query, in natural logs. With one member, log_p equals log_smallest."""

    log_p: float
    log_smallest: float
    member: int = 0  # index of the member with the smallest p-value
    rel_se: float = 0.0
    note: str | None = None
    method: str | None = None  # the one that ran, where that may differ from the one asked for
