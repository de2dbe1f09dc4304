"""`independent`: the exact p-value if the inputs were independent. It ignores their correlation."""

from collections.abc import Sequence

from diggof.engine.pvalues.analytic.boundary import BoundaryMethod
from diggof.engine.pvalues.analytic.equal_correlation import EqualCorrelation
from diggof.engine.pvalues.problem import Null, Query, Tail


def method(null: Null) -> BoundaryMethod:
    return EqualCorrelation(0.0, null.sided)


def tails(queries: Sequence[Query], null: Null) -> list[Tail]:
    return method(null).tails(queries)
