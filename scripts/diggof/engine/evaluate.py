"""The engine's entry: one set's scores and their null distribution in, each test's result out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib import import_module
from math import inf, log
from typing import TypeAlias

import numpy as np

from diggof.arrays import Bools, Floats
from diggof.engine.aggregate.cauchy import combine
from diggof.engine.arguments import check_method
from diggof.engine.gof.members import NoRanksError, build_members
from diggof.engine.gof.statistic import Member, log_pvalues
from diggof.engine.prepared import Prepared, usable_weights
from diggof.engine.pvalues.methods import METHODS
from diggof.engine.pvalues.problem import Null, Query, Refinement, Tail
from diggof.engine.registry import Entry, Family
from diggof.engine.result import Result, probability, result_of
from diggof.engine.spec import TestSpec, parse_test
from diggof.engine.transform import Transformation
from diggof.errors import NotApplicableError

Outcome: TypeAlias = Result | NotApplicableError


@dataclass(frozen=True)
class Inputs:
    """The scores of one set for one trait."""

    z: Floats  # (n,), each standard normal under the null
    weights: Floats | None = None  # (n,), on z, for the tests that take them. A negative one turns its input round
    burden_z: float | None = None  # the z of the weighted sum after a tail correction of its own
    signed: Bools | None = None  # (n,), whether the sign of each z is known; by default all are


def evaluate(
    inputs: Inputs, prepared: Prepared, specs: Sequence[TestSpec], method: str = "auto", deciding: str | None = None
) -> dict[str, Outcome]:
    """Each test's result by name, or the reason that it does not apply to these inputs.

    The gGOF tests share their draws, and a part of a combination that is also asked for is computed once.
    If `deciding` names the test that decides significance, no other is refined near the threshold.
    """
    asked = {_unnamed(spec): spec for spec in specs}
    for spec in specs:
        asked |= {_unnamed(part): part for part in parts_of(spec) if _unnamed(part) not in asked}
    refinements = dict.fromkeys(asked.values(), Refinement.NEAR if deciding is None else Refinement.NEVER)
    for spec in specs:
        if spec.name == deciding:
            refinements |= {asked[_unnamed(test)]: Refinement.UNDECIDED for test in (spec, *parts_of(spec))}
    alike: dict[object, list[TestSpec]] = {}
    found: dict[TestSpec, Outcome] = {}
    for spec in asked.values():
        try:
            check_method(method, spec, prepared.null.sided)
        except NotApplicableError as refusal:
            found[spec] = refusal
        else:
            if spec.entry.family is not Family.COMBINATION:
                alike.setdefault((spec.transform, spec.bandwidth), []).append(spec)
    for group in alike.values():
        mapping, after = prepared.transformed(group[0])
        mapped, note = _mapped(inputs, mapping), collinear_note(mapping, len(inputs.z))
        ranked = {spec: refinements[spec] for spec in group if spec.entry.ranked}
        found |= _ranked(mapped.z, after.null, ranked, method, note)
        found |= {spec: _aggregate(mapped, after, spec.entry, note) for spec in group if not spec.entry.ranked}
    for spec in asked.values():
        if spec not in found:
            found[spec] = _combined({part.name: found[asked[_unnamed(part)]] for part in parts_of(spec)})
    return {spec.name: found[asked[_unnamed(spec)]] for spec in specs}


@lru_cache
def parts_of(spec: TestSpec) -> tuple[TestSpec, ...]:
    """The tests that a combination joins; none for any other test."""
    return tuple(parse_test(name, transform=spec.transform, bandwidth=spec.bandwidth) for name in spec.entry.parts)


def collinear_note(mapping: Transformation | None, n: int) -> str | None:
    lost = 0 if mapping is None else n - len(mapping.kept)
    return f"{lost} of {n} inputs were left out as collinear with earlier ones." if lost else None


def tail_result(statistic: float, tail: Tail, method: str, *notes: str | None, member: str | None = None) -> Result:
    """The result of a gGOF test, from what its p-value method found."""
    return result_of(statistic, tail.log_p, tail.method or method, *notes, tail.note, rel_se=tail.rel_se, member=member)


@lru_cache
def _unnamed(spec: TestSpec) -> TestSpec:
    return replace(spec, name="")


def _mapped(inputs: Inputs, mapping: Transformation | None) -> Inputs:
    """A transformed input keeps the weight of the one that it came from. The sum's own correction is lost."""
    if mapping is None:
        return inputs
    return Inputs(mapping.apply(inputs.z), None if inputs.weights is None else inputs.weights[mapping.kept])


def _ranked(
    z: Floats, null: Null, specs: Mapping[TestSpec, Refinement], method: str, note: str | None
) -> dict[TestSpec, Outcome]:
    """The gGOF tests that see the same inputs."""
    if not specs:
        return {}
    sorted_log_p = np.sort(log_pvalues(z, null.sided))
    try:
        if len(z) == 1:
            return {spec: _lone_input(spec, sorted_log_p, null, method, note) for spec in specs}
        queries = [
            Query(build_members(spec, null.corr), sorted_log_p=sorted_log_p, refinement=refinement)
            for spec, refinement in specs.items()
        ]
        tails = import_module(METHODS[method].module).tails(queries, null)
    except NotApplicableError as refusal:
        if len(specs) == 1:
            return dict.fromkeys(specs, refusal)
        return {spec: _ranked(z, null, {spec: specs[spec]}, method, note)[spec] for spec in specs}
    results: dict[TestSpec, Outcome] = {}
    for spec, query, tail in zip(specs, queries, tails, strict=True):
        member = query.members[tail.member]
        if spec.entry.adaptive:
            results[spec] = tail_result(probability(tail.log_smallest), tail, method, note, member=member.label)
        else:
            caveat = member.statistic.caveat(sorted_log_p)
            results[spec] = tail_result(_value(member, sorted_log_p), tail, method, note, caveat)
    return results


def _lone_input(spec: TestSpec, log_p: Floats, null: Null, method: str, note: str | None) -> Result:
    """Every test of one input gives that input's own p-value, whatever its truncation."""
    own, method = float(log_p[0]), "exact" if METHODS[method].simulates else method
    try:
        member = build_members(spec, null.corr)[0]
    except NoRanksError:
        return result_of(probability(own), own, method, note)
    if spec.entry.adaptive:
        return result_of(probability(own), own, method, note, member=member.label)
    return result_of(_value(member, log_p), own, method, note)


def _value(member: Member, sorted_log_p: Floats) -> float:
    level = float(member.level(sorted_log_p))
    return member.statistic.value(level) if level > -inf else -inf


def _aggregate(inputs: Inputs, prepared: Prepared, entry: Entry, note: str | None) -> Outcome:
    weights, notes = usable_weights(inputs.weights if entry.weighted else None, len(inputs.z)), [note]
    n = np.count_nonzero(weights)
    if not n:
        return NotApplicableError("Every weight is 0.")
    # A two-sided test of one input needs no sign.
    if entry.needs_signs and inputs.signed is not None and n > 1:
        weights = np.where(inputs.signed, weights, 0.0)
        if not weights.any():
            return NotApplicableError("It adds up the directions of effect, and none is known.")
        if unsigned := n - np.count_nonzero(weights):
            notes.append(f"{unsigned} of {n} inputs were left out, as their direction of effect is not known.")
    try:
        test, z = prepared.aggregate(entry, weights), inputs.z[weights != 0]
        statistic, log_p = test.test(z if inputs.burden_z is None else test.corrected(z, inputs.burden_z))
    except NotApplicableError as refusal:
        return refusal
    return result_of(statistic, log_p, "exact", *notes)


def _combined(parts: Mapping[str, Outcome]) -> Outcome:
    """The Cauchy combination of the parts that apply. Which do never depends on the scores, so it stays valid."""
    results = {name: part for name, part in parts.items() if isinstance(part, Result)}
    if not results:
        return next(iter(parts.values()))
    log_p = log(10) * np.array([result.log10_pvalue for result in results.values()])
    combined = float(combine(log_p))
    # A part's error counts by its share of the sum of 1/p.
    shares = np.exp(log_p.min() - log_p) if np.isfinite(log_p).all() else np.ones(len(log_p))
    rel_se = float(np.linalg.norm(shares * [result.rel_se for result in results.values()]) / shares.sum())
    notes = [result.note for result in results.values()]
    notes += [f"It lacks {name}. {part}" for name, part in parts.items() if name not in results]
    method, best = next(iter(results.values())).method, list(results)[int(log_p.argmin())]
    return result_of(probability(combined), combined, method, *notes, rel_se=rel_se, member=best)
