"""The classical statistics as the registry asks for them: from a test's settings, n and the last rank."""

from diggof.engine.gof.classical import Linear, Simes
from diggof.engine.gof.statistic import Statistic
from diggof.engine.spec import TestSpec


def ks(_spec: TestSpec, n: int, last: int) -> Statistic:
    return Linear(n, last, slope=1.0)


def minp(_spec: TestSpec, n: int, last: int) -> Statistic:
    return Linear(n, last)


def simes(_spec: TestSpec, n: int, _last: int) -> Statistic:
    return Simes(n)


def bonferroni(spec: TestSpec, n: int, last: int) -> Statistic:
    return Linear(n, last, intercept=spec.alpha / n)


def fdr(spec: TestSpec, n: int, last: int) -> Statistic:
    return Linear(n, last, slope=spec.alpha)
