"""Set tests from Python: scores and their correlation in, p-values out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from math import log
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diggof.engine.arguments import (
    check_method,
    checked_null,
    checked_number,
    checked_scores,
    checked_test,
    checked_weights,
)
from diggof.engine.evaluate import Inputs, collinear_note, evaluate, tail_result
from diggof.engine.gof.members import build_members
from diggof.engine.prepared import Prepared, usable_weights
from diggof.engine.pvalues.methods import METHODS
from diggof.engine.pvalues.problem import Null, Query
from diggof.engine.registry import Family
from diggof.engine.result import Result, result_of
from diggof.engine.spec import TestSpec
from diggof.errors import NotApplicableError

__all__ = ["Result", "null_tail", "set_test", "set_tests"]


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
    weights: ArrayLike | None = None,
    **settings: Any,
) -> Result:
    """Test whether a set of correlated z-scores has mean 0.

    Parameters
    ----------
    z
        The scores, (n,). With no association they follow N(0, `corr`).
    corr
        Their correlation matrix, (n, n). It may be singular, and rounding to two decimals is repaired.
    test
        A name such as "diggof", "hc", "burden", "skato" or "omnibus"; the s of a φ-divergence; a function
        f(x, y) of x = i/n and the i-th smallest p-value y; or a dict of settings.
    method
        How the p-value of a goodness-of-fit test is computed. "auto" gives the true null probability.
    k0, k1
        The first and last rank of a goodness-of-fit test. A decimal is a share of n.
    sided
        With 1, only positive scores are evidence. SKAT and SKAT-O are always two-sided.
    transform
        "decorrelated", "innovated" or "banded", to transform the scores first.
    precision
        The relative standard error that simulation must reach.
    seed
        A whole number, or a list of them.
    threshold
        A significance threshold, near which the relative standard error is at most 0.03.
    weights
        Numbers from 0 up, (n,), that multiply `z` in burden, SKAT, SKAT-O and ACAT-V. For weights w on
        alleles whose scores have the variances v, give w * sqrt(v). The goodness-of-fit tests take none.
    **settings
        The test's other settings: `ranks`, `alpha0`, `alpha1`, `alpha`, `s`, `bandwidth` and `name`.

    Returns
    -------
    Result
        The statistic, the p-value and its logarithm, and the simulation error.

    Raises
    ------
    ValueError
        For a bad argument. It is a `diggof.errors.NotApplicableError` if the test or method has no p-value
        for these inputs.

    References
    ----------
    Zhang H, Wu Z (2018). Generalized goodness-of-fit tests for correlated data. arXiv:1806.03668.

    Wu MC et al. (2011). American Journal of Human Genetics 89:82–93, for SKAT.

    Lee S, Wu MC, Lin X (2012). Biostatistics 13:762–775, for SKAT-O.

    Liu Y et al. (2019). American Journal of Human Genetics 104:410–421, for the Cauchy combination.
    """
    spec = checked_test(test, k0=k0, k1=k1, transform=transform, **settings)
    return _test(z, weights, [spec], method, checked_null(corr, sided, precision, seed, threshold))[spec.name]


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
    weights: ArrayLike | None = None,
    **settings: Any,
) -> dict[str, Result]:
    """Apply several tests to one set of scores. They share their draws, so this is quicker than one at a time.

    Parameters
    ----------
    z, corr
        The scores (n,) and their correlation matrix (n, n).
    tests
        A list of tests, each as `set_test` takes it. Two of one kind need a "name" each.
    method, k0, k1, sided, transform, precision, seed, threshold, weights, **settings
        As in `set_test`. They apply to every test that does not give its own.

    Returns
    -------
    dict of str to Result
        The results by name, in the order of `tests`.
    """
    if isinstance(tests, str | Mapping) or not isinstance(tests, Iterable):
        raise ValueError(f"tests = {tests!r} must be a list of tests.")
    specs: dict[str, TestSpec] = {}
    for test in tests:
        spec = checked_test(test, k0=k0, k1=k1, transform=transform, **settings)
        if specs.setdefault(spec.name, spec) != spec:
            raise ValueError(f'Two different tests are named {spec.name!r}. Give each its own "name".')
    if not specs:
        raise ValueError(f"tests = {tests!r} is empty. Name at least one test.")
    return _test(z, weights, list(specs.values()), method, checked_null(corr, sided, precision, seed, threshold))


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
    weights: ArrayLike | None = None,
    **settings: Any,
) -> Result:
    """The chance that a test's statistic is at least as extreme as `b` when there is no association.

    Parameters
    ----------
    b
        A value of the statistic. Where that is itself a p-value, as for digGOF, smaller is more extreme.
    corr
        The scores' correlation matrix, (n, n).
    test, method, k0, k1, sided, transform, precision, seed, threshold, weights, **settings
        As in `set_test`.

    Returns
    -------
    Result
        Its `pvalue` is that chance, and its `statistic` is `b`.
    """
    b = checked_number("b", b)
    spec = checked_test(test, k0=k0, k1=k1, transform=transform, **settings)
    null = checked_null(corr, sided, precision, seed, threshold)
    n = len(null.corr)
    usable = usable_weights(checked_weights(weights, n), n)
    check_method(method, spec, sided)
    mapping, prepared = Prepared(null).transformed(spec)
    note = collinear_note(mapping, n)
    if spec.entry.family is Family.AGGREGATE:
        aggregate = prepared.aggregate(spec.entry, usable if mapping is None else usable[mapping.kept])
        return result_of(b, aggregate.log_tail(aggregate.level_of(b)), "exact", note)
    if (spec.entry.adaptive or spec.entry.parts) and not 0 < b <= 1:
        raise ValueError(f"b = {b!r} must lie above 0 and at most 1: {spec.entry.label}'s statistic is a p-value.")
    if spec.entry.parts:
        return result_of(b, log(b), "exact", note)
    members = build_members(spec, prepared.null.corr)
    if spec.entry.adaptive:
        query = Query(members, log_smallest=log(b))
    else:
        query = Query(members, np.array([members[0].statistic.level_of(b)]))
    (tail,) = import_module(METHODS[method].module).tails([query], prepared.null)
    return tail_result(b, tail, method, note)


def _test(
    z: ArrayLike, weights: ArrayLike | None, specs: Sequence[TestSpec], method: str, null: Null
) -> dict[str, Result]:
    inputs = Inputs(checked_scores(z, len(null.corr)), checked_weights(weights, len(null.corr)))
    results = {}
    for spec, outcome in zip(specs, evaluate(inputs, Prepared(null), specs, method).values(), strict=True):
        if isinstance(outcome, NotApplicableError):
            raise outcome
        if weights is not None and not spec.entry.weighted:
            outcome = replace(outcome, note=f"{outcome.note or ''} This test does not use weights.".strip())
        results[spec.name] = outcome
    return results
