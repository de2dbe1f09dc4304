"""`independent`: the exact p-value if the inputs were independent. It ignores their correlation."""

from collections.abc import Sequence

from diggof.null.boundary import BoundaryMethod
from diggof.null.exact import EqualCorrelation
from diggof.null.problem import Null, Query, Tail


def method(null: Null) -> BoundaryMethod:
    return EqualCorrelation(0.0, null.sided)


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    return method(null).tails(queries)
