"""Members' levels in many draws at once, by interpolation in tables, so that any statistic is as quick."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from math import sqrt

import numpy as np

from diggof.arrays import Bools, Floats, Ints
from diggof.engine.gof.statistic import SMALLEST_DROP, Member, Statistic, log_pvalues, z_thresholds
from diggof.engine.pvalues.simulation.kernels import LANES, LOWEST, fill_levels, first_places

LARGEST_Z = 10.0  # beyond any plain draw
WIDEST_Z = 40.0  # and any draw of splitting
ONE_SIDED_OFFSET = 6.5
LARGEST_CACHED_N = 200
TABLE_CHUNK = 1 << 14  # entries computed at a time, so that they stay in the processor's cache

Lane = tuple[Statistic, float, float]  # with alpha0 and alpha1


@dataclass(frozen=True)
class _Block:
    """Up to LANES statistics, in the form that `fill_levels` takes."""

    scale: float
    table: Floats
    limits: Floats | None
    parts: Ints
    sources: Ints


@dataclass(frozen=True)
class _Cliffs:
    """A member whose level drops between some knots, as GBJ's can. Interpolation would cut off its peaks."""

    row: int
    scale: float
    table: Floats  # (ranks, knots)
    drops: Bools  # (ranks, knots - 1)


class Scorer:
    """Gives the levels of a fixed list of members.

    Knots are evenly spaced in sqrt(|z|), in which the statistics stay smooth down to z = 0.
    """

    def __init__(self, tests: Sequence[Sequence[Member]], sided: int, refinement: int, largest_z: float) -> None:
        row_of = {member: row for row, member in enumerate(dict.fromkeys(chain(*tests)))}
        self.members = members = list(row_of)
        self.rows = [np.array([row_of[member] for member in test]) for test in tests]
        self.largest_z = largest_z
        self.sided = sided
        self.offset = ONE_SIDED_OFFSET if sided == 1 else 0.0
        self.refinement = refinement * (2 if sided == 1 else 1)
        lanes = list(dict.fromkeys(_lane(member) for member in members))
        self.cliffs: list[_Cliffs] = []
        self.blocks = [self._block(lanes[at : at + LANES]) for at in range(0, len(lanes), LANES)]

    def __call__(self, z: Floats) -> Floats:
        """Float32 levels (members, draws) of scores (n, draws)."""
        return self._overwriting(np.array(z.T, np.float32, order="C"))

    def of_product(self, factor: Floats, x: Floats) -> Floats:
        """The same for z = factor @ x, both float32, with no copy."""
        return self._overwriting(x.T @ factor.T)

    def _overwriting(self, z: Floats) -> Floats:
        if self.sided == 2:
            np.abs(z, out=z)
        z.sort(axis=1)
        out = np.empty((len(self.members), len(z)), np.float32)
        for b in self.blocks:
            fill_levels(z, self.offset, b.scale, b.table, b.limits, b.parts, b.sources, out)
        for cliffs in self.cliffs:
            self._mend(cliffs, z, out[cliffs.row])
        return out

    def _mend(self, cliffs: _Cliffs, ordered: Floats, out: Floats) -> None:
        """Score again the draws that have a rank on a cliff, with the statistic itself at that rank."""
        member, ranks = self.members[cliffs.row], np.arange(len(cliffs.table))
        z = ordered[:, ::-1][:, : len(ranks)]
        places = np.minimum(cliffs.scale * np.sqrt(np.maximum(z + self.offset, 0)), cliffs.drops.shape[1] - 0.001)
        left = places.astype(int)
        on_cliff = cliffs.drops[ranks, left]
        draws = np.flatnonzero(on_cliff.any(axis=1))
        on_cliff, left, log_p = on_cliff[draws], left[draws], log_pvalues(z[draws].astype(float), self.sided)
        share = places[draws] - left
        levels = (1 - share) * cliffs.table[ranks, left] + share * cliffs.table[ranks, left + 1]
        levels[on_cliff] = member.statistic.levels(on_cliff.nonzero()[1] + 1, log_p[on_cliff])
        out[draws] = as_float32(member.largest(levels, log_p))

    def thresholds(self, floor: Floats) -> Floats:
        """For each rank, about the score above which some member exceeds its `floor`; inf if there is none."""
        found = np.full(max(len(block.parts) for block in self.blocks), np.inf, np.float32)
        for b in self.blocks:
            places = first_places(floor, b.table, b.parts, b.sources)
            np.minimum(found[: len(places)], (places / b.scale) ** 2 - self.offset, out=found[: len(places)])
        return found

    def _block(self, lanes: list[Lane]) -> _Block:
        rows = {row: member for row, member in enumerate(self.members) if _lane(member) in lanes}
        knots = self.refinement * max(statistic.knots for statistic, _, _ in lanes)
        scale = (knots - 1) / sqrt(self.largest_z + self.offset)
        log_p = log_pvalues((np.arange(knots) / scale) ** 2 - self.offset, self.sided)
        uses = np.zeros((len(rows), max(member.ranks[-1] for member in rows.values())), bool)
        for used, member in zip(uses, rows.values(), strict=True):
            used[member.ranks - 1] = True
        lane_of = np.array([lanes.index(_lane(member)) for member in rows.values()])

        table = np.zeros((uses.shape[1], knots, LANES), np.float32)
        step = max(1, TABLE_CHUNK // knots)
        for lane, (statistic, _, _) in enumerate(lanes):
            ranks = np.flatnonzero(uses[lane_of == lane].any(axis=0)) + 1
            for at in range(0, len(ranks), step):
                some = ranks[at : at + step]
                table[some - 1, :, lane] = as_float32(statistic.levels(some[:, None], log_p))

        for (row, member), lane in zip(rows.items(), lane_of, strict=True):
            own = table[: member.ranks[-1], :, lane]
            if member.statistic.has_cliffs and (drops := np.diff(own) < -SMALLEST_DROP).any():
                self.cliffs.append(_Cliffs(row, scale, own, drops))

        # Ranks that the same members use form a part, and a member is the largest of its parts.
        numbers = {bytes(len(rows)): -1}
        parts = np.array([numbers.setdefault(used.tobytes(), len(numbers) - 1) for used in uses.T])
        sources = [
            (row, part, lane_of[at]) for at, row in enumerate(rows) for pattern, part in numbers.items() if pattern[at]
        ]
        return _Block(scale, table, self._limits(lanes, scale), parts, np.array(sources))

    def _limits(self, lanes: list[Lane], scale: float) -> Floats | None:
        """The lowest and highest place (2, LANES) that truncation by size admits, or None for all."""
        if all(alpha0 == 0 and alpha1 == 1 for _, alpha0, alpha1 in lanes):
            return None
        sizes = np.ones((2, LANES))
        sizes[:, : len(lanes)] = np.transpose([(alpha1, alpha0) for _, alpha0, alpha1 in lanes])
        with np.errstate(divide="ignore"):
            z = z_thresholds(np.log(sizes), self.sided)
        return as_float32(scale * np.sqrt(np.maximum(z + self.offset, 0.0)))


def as_float32(levels: Floats) -> Floats:
    """Levels as a scorer gives them, with large finite numbers for infinities."""
    return np.minimum(np.maximum(levels, LOWEST), -LOWEST).astype(np.float32)


def scorer_for(tests: tuple[tuple[Member, ...], ...], sided: int, precision: float, largest_z: float) -> Scorer:
    """A scorer whose interpolation error is small next to `precision`. Small ones are kept for reuse."""
    refinement = (1 if precision >= 0.03 else 4) * round(sqrt(largest_z / LARGEST_Z))
    statistics = [member.statistic for members in tests for member in members[:1]]
    entries = statistics[0].n * refinement * max(statistic.knots for statistic in statistics)
    if entries > LARGEST_CACHED_N * Statistic.knots:
        return Scorer(tests, sided, refinement, largest_z)
    return _kept_scorer(tests, sided, refinement, largest_z)


_kept_scorer = lru_cache(maxsize=256)(Scorer)


def _lane(member: Member) -> Lane:
    return member.statistic, member.alpha0, member.alpha1
