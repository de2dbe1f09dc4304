"""What a p-value method is asked, and what it answers.

A method is a module with `tails(queries: Sequence[Query], null: Null) -> list[Tail]`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from diggof.arrays import Floats
from diggof.gof.statistic import Member


@dataclass(frozen=True)
class Null:
    """z ~ N(0, corr), and how closely to compute under it."""

    corr: Floats  # (n, n), checked and repaired; may be singular
    factor: Floats  # (n, rank): its square is corr up to the order of the inputs and, if two-sided, signs
    sided: int = 2
    precision: float = 0.1
    seed: int | Sequence[int] = 0
    threshold: float | None = None


@dataclass(frozen=True)
class Query:
    """One test: the chance that its smallest member p-value is as small as at `levels`, one per member.

    In place of levels, `log_smallest` may give the log of that smallest p-value itself.
    """

    members: tuple[Member, ...]
    levels: Floats | None = None
    log_smallest: float | None = None


@dataclass(frozen=True)
class Tail:
    """The answer to a query, in natural logs. With one member, log_p equals log_smallest."""

    log_p: float
    log_smallest: float
    member: int = 0  # index of the member with the smallest p-value
    rel_se: float = 0.0
    note: str | None = None
