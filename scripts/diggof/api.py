"""Set tests from Python: scores and their correlation in, p-values out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from math import exp, inf, log, ulp
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diggof.arrays import Floats
from diggof.engine.arguments import check_method, checked_null, checked_number, checked_scores, checked_test
from diggof.engine.gof.members import NoRanksError, build_members
from diggof.engine.gof.statistic import Member, log_pvalues
from diggof.engine.pvalues.methods import METHODS
from diggof.engine.pvalues.problem import Null, Query, Tail
from diggof.engine.spec import TestSpec
from diggof.engine.transform import apply_transform


@dataclass(frozen=True)
class Result:
    """A test's outcome. For digGOF, `statistic` is the smallest member p-value and `member` names its member."""

    statistic: float
    pvalue: float  # stops at the smallest positive float
    log10_pvalue: float  # does not
    rel_se: float  # Monte Carlo standard error over the p-value; 0 if nothing was simulated
    method: str  # the one that ran, so never "auto"
    member: str | None = None
    note: str | None = None


def set_test(
    z: ArrayLike,
    corr: ArrayLike,
    test: object = "diggof",
    *,
    method: str = "auto",
    k0: Any = 1,
    k1: Any = None,
    sided: int = 2,
    transform: str | None = None,
    precision: float = 0.1,
    seed: int | Sequence[int] = 0,
    threshold: float | None = None,
    **settings: Any,
) -> Result:
    """Test whether the scores `z` (n,), distributed as N(mean, `corr`), have mean 0.

    `test` is a name, the s of a φ-divergence, a function f(x, y), or a dict of settings. Those settings, such
    as `ranks`, `alpha0` or `bandwidth`, may also be given as keywords. `precision` is the relative standard
    error to reach; within a factor 3 of `threshold` it is at most 0.03.
    """
    spec = checked_test(test, k0=k0, k1=k1, transform=transform, **settings)
    return _test(z, [spec], method, checked_null(corr, sided, precision, seed, threshold))[spec.name]


def set_tests(
    z: ArrayLike,
    corr: ArrayLike,
    tests: Iterable[object] = ("hc", "bj", "diggof"),
    *,
    method: str = "auto",
    k0: Any = 1,
    k1: Any = None,
    sided: int = 2,
    transform: str | None = None,
    precision: float = 0.1,
    seed: int | Sequence[int] = 0,
    threshold: float | None = None,
    **settings: Any,
) -> dict[str, Result]:
    """`set_test` for several tests, by name. They share their draws, so this is quicker than one at a time."""
    if isinstance(tests, str | Mapping) or not isinstance(tests, Iterable):
        raise ValueError(f"tests = {tests!r} must be a list of tests.")
    specs: dict[str, TestSpec] = {}
    for test in tests:
        spec = checked_test(test, k0=k0, k1=k1, transform=transform, **settings)
        if specs.setdefault(spec.name, spec) != spec:
            raise ValueError(f'Two different tests are named {spec.name!r}. Give each its own "name".')
    if not specs:
        raise ValueError(f"tests = {tests!r} is empty. Name at least one test.")
    return _test(z, list(specs.values()), method, checked_null(corr, sided, precision, seed, threshold))


def null_tail(
    b: float,
    corr: ArrayLike,
    test: object = "diggof",
    *,
    method: str = "auto",
    k0: Any = 1,
    k1: Any = None,
    sided: int = 2,
    transform: str | None = None,
    precision: float = 0.1,
    seed: int | Sequence[int] = 0,
    threshold: float | None = None,
    **settings: Any,
) -> Result:
    """P(S >= b) under N(0, `corr`); for digGOF, the chance of a smallest member p-value of `b` or less."""
    b = checked_number("b", b)
    spec = checked_test(test, k0=k0, k1=k1, transform=transform, **settings)
    null = checked_null(corr, sided, precision, seed, threshold)
    check_method(method, spec, sided)
    _, null, note = _transformed(np.zeros(len(null.corr)), null, spec)
    if spec.kind == "skat":
        return _skat(b, null, note)
    members = build_members(spec, null.corr)
    if spec.kind != "diggof":
        query = Query(members, np.array([members[0].statistic.level_of(b)]))
    elif 0 < b <= 1:
        query = Query(members, log_smallest=log(b))
    else:
        raise ValueError(f"b = {b!r} must lie above 0 and at most 1: digGOF's statistic is a p-value.")
    (tail,) = import_module(METHODS[method].module).tails([query], null)
    return _result(b, tail, method, None, note)


def _test(z: ArrayLike, specs: Sequence[TestSpec], method: str, null: Null) -> dict[str, Result]:
    scores = checked_scores(z, len(null.corr))
    groups: dict[object, list[TestSpec]] = {}
    for spec in specs:
        check_method(method, spec, null.sided)
        groups.setdefault((spec.transform, spec.bandwidth), []).append(spec)
    results: dict[str, Result] = {}
    for group in groups.values():
        results |= _test_alike(*_transformed(scores, null, group[0]), group, method)
    return {spec.name: results[spec.name] for spec in specs}


def _transformed(z: Floats, null: Null, spec: TestSpec) -> tuple[Floats, Null, str | None]:
    if spec.transform is None:
        return z, null, None
    new, corr, _ = apply_transform(z, null.corr, spec.transform, spec.bandwidth)
    lost = len(z) - len(new)
    note = f"{lost} of {len(z)} inputs were left out as collinear with earlier ones." if lost else None
    return new, checked_null(corr, null.sided, null.precision, null.seed, null.threshold), note


def _test_alike(z: Floats, null: Null, note: str | None, specs: Sequence[TestSpec], method: str) -> dict[str, Result]:
    """Tests that see the same inputs."""
    sorted_log_p = np.sort(log_pvalues(z, null.sided))
    results, queries = {}, {}
    for spec in specs:
        if spec.kind == "skat":
            results[spec.name] = _skat(float(z @ z), null, note)
        elif len(z) == 1:
            results[spec.name] = _lone_input(spec, sorted_log_p, null, method, note)
        else:
            queries[spec] = Query(build_members(spec, null.corr), sorted_log_p=sorted_log_p)
    if not queries:
        return results
    tails = import_module(METHODS[method].module).tails(list(queries.values()), null)
    for (spec, query), tail in zip(queries.items(), tails, strict=True):
        member = query.members[tail.member]
        if spec.kind == "diggof":
            results[spec.name] = _result(_probability(tail.log_smallest), tail, method, member.label, note)
        else:
            caveat = member.statistic.caveat(sorted_log_p)
            results[spec.name] = _result(_value(member, sorted_log_p), tail, method, None, note, caveat)
    return results


def _lone_input(spec: TestSpec, log_p: Floats, null: Null, method: str, note: str | None) -> Result:
    """Every test of one input gives that input's own p-value, whatever its truncation."""
    tail = Tail(float(log_p[0]), float(log_p[0]), method="exact" if METHODS[method].simulates else method)
    try:
        member = build_members(spec, null.corr)[0]
    except NoRanksError:
        return _result(_probability(tail.log_p), tail, method, None, note)
    if spec.kind == "diggof":
        return _result(_probability(tail.log_p), tail, method, member.label, note)
    return _result(_value(member, log_p), tail, method, None, note)


def _skat(statistic: float, null: Null, note: str | None) -> Result:
    from diggof.engine.aggregate.skat import log_tail  # it loads scipy.optimize, which is slow

    log_p = log_tail(statistic, null.corr)
    return _result(statistic, Tail(log_p, log_p), "exact", None, note)


def _value(member: Member, sorted_log_p: Floats) -> float:
    level = float(member.level(sorted_log_p))
    return member.statistic.value(level) if level > -inf else -inf


def _probability(log_p: float) -> float:
    return max(exp(min(log_p, 0.0)), ulp(0.0)) if log_p != -inf else 0.0


def _result(statistic: float, tail: Tail, method: str, member: str | None, *notes: str | None) -> Result:
    note = " ".join(filter(None, (*notes, tail.note))) or None
    log10_p = min(float(tail.log_p), 0.0) / log(10)
    return Result(statistic, _probability(tail.log_p), log10_p, tail.rel_se, tail.method or method, member, note)
