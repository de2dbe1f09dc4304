"""From a test's settings to its members for n inputs."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from diggof.arrays import Floats
from diggof.engine.gof.classical import Custom
from diggof.engine.gof.divergence import BoundedDivergence, UnboundedDivergence
from diggof.engine.gof.statistic import Member, Statistic
from diggof.engine.loading import load
from diggof.engine.registry import Family
from diggof.engine.spec import DIVERGENCES, TestSpec, rank_at, size_at
from diggof.errors import NotApplicableError

DIVERGENCE_NAMES = {s: name for name, s in DIVERGENCES.items()}


class NoRanksError(NotApplicableError):
    """A test's truncation leaves nothing of this many inputs."""


def build_members(spec: TestSpec, corr: Floats) -> tuple[Member, ...]:
    """The members of a gGOF test: several for digGOF, else one."""
    n = len(corr)
    if spec.entry.family is not Family.RANKS_AND_CORR:
        return _members(spec, n)
    ranks = _only_ranks(spec, n, (n + 1) // 2 if spec.kind == "gbj" else n)
    statistic = load(spec.entry)(corr)
    return (Member(statistic, np.array(ranks), spec.kind, *_sizes(spec, n)),)


def member_levels(members: Sequence[Member], sorted_log_p: Floats) -> Floats:
    """Levels (..., members) for rows of increasing log p-values (..., n), each statistic evaluated once."""
    last = {member.statistic: 0 for member in members}
    for member in members:
        last[member.statistic] = max(last[member.statistic], int(member.ranks[-1]))
    by_rank = {s: s.levels(np.arange(1, k + 1), sorted_log_p[..., :k]) for s, k in last.items()}
    return np.stack([m.largest(by_rank[m.statistic], sorted_log_p) for m in members], axis=-1)


@lru_cache(maxsize=2048)
def _members(spec: TestSpec, n: int) -> tuple[Member, ...]:
    sizes = _sizes(spec, n)
    if spec.s:
        return _divergence_members(spec, n, sizes)
    ranks = _only_ranks(spec, n, n)
    if spec.f is not None:
        statistic: Statistic = Custom(n, spec.f, np.array(ranks))
    else:
        statistic = load(spec.entry)(spec, n, ranks[-1])
    return (Member(statistic, np.array(ranks), spec.kind, *sizes),)


def _divergence_members(spec: TestSpec, n: int, sizes: tuple[float, float]) -> tuple[Member, ...]:
    members = {}
    for s in spec.s:
        # For s <= 0 the divergence is infinite at rank n.
        for ranks in _rank_sets(spec, n, max(1, n // 2), n if s > 0 else n - 1):
            members[s, ranks] = _divergence_member(n, s, ranks, sizes)
    if not members:
        raise _no_ranks(spec, n)
    return tuple(members.values())


@lru_cache(maxsize=16384)
def _divergence_member(n: int, s: float, ranks: Sequence[int], sizes: tuple[float, float]) -> Member:
    """Cached, so that `hc` and the same member of digGOF are one object and get one estimate."""
    span = f"{ranks[0]}:{ranks[-1]}" if isinstance(ranks, range) else ",".join(map(str, ranks))
    label = f"{DIVERGENCE_NAMES.get(s, f'phi{s:g}')}[{span}]"
    return Member(_divergence(n, s, ranks[-1] if s < 1 else n), np.array(ranks), label, *sizes)


@lru_cache(maxsize=16384)
def _divergence(n: int, s: float, last_rank: int) -> Statistic:
    return BoundedDivergence(n, s, last_rank) if s < 1 else UnboundedDivergence(n, s)


def _rank_sets(spec: TestSpec, n: int, default_last: int, highest: int) -> list[Sequence[int]]:
    """The sets of ranks that are not empty once cut at `highest`."""
    if spec.ranks:
        kept = tuple(rank for rank in spec.ranks if rank <= highest)
        return [kept] if kept else []
    lasts = [min(rank_at(k, n), highest) for k in spec.k1] or [min(default_last, highest)]
    firsts = [rank_at(k, n) for k in spec.k0] or [min(2, lasts[0]) if spec.kind == "mhc" else 1]
    return [range(first, last + 1) for first, last in product(firsts, lasts) if 1 <= first <= last]


def _only_ranks(spec: TestSpec, n: int, default_last: int) -> Sequence[int]:
    sets = _rank_sets(spec, n, default_last, default_last)
    if not sets:
        raise _no_ranks(spec, n)
    return sets[0]


def _sizes(spec: TestSpec, n: int) -> tuple[float, float]:
    low, high = size_at(spec.alpha0, n), size_at(spec.alpha1, n)
    if low >= high:
        raise NoRanksError(f"alpha0 = {spec.alpha0} is not below alpha1 = {spec.alpha1} for n = {n}.")
    return low, high


def _no_ranks(spec: TestSpec, n: int) -> NoRanksError:
    if spec.ranks:
        asked = f"ranks = {list(spec.ranks)}"
    else:
        asked = f"k0 = {', '.join(spec.k0) or 1} and k1 = {', '.join(spec.k1) or 'its default'}"
    return NoRanksError(f"The test {spec.name!r} has no rank among n = {n} inputs with {asked}.")
