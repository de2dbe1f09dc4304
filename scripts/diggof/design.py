"""Study design: where a test rejects, how often it does, and what a transformation does to a signal."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diggof.arrays import Bools, Floats
from diggof.engine.aggregate import skat
from diggof.engine.arguments import (
    check_method,
    checked_count,
    checked_null,
    checked_number,
    checked_scores,
    checked_test,
)
from diggof.engine.gof.inverse import log_boundaries
from diggof.engine.gof.members import build_members, member_levels
from diggof.engine.gof.statistic import Member, log_pvalues
from diggof.engine.pvalues.critical import critical_levels
from diggof.engine.transform import Transformation, transformation

SMALLEST_LEVEL = 1e-300
_ENTRIES_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Region:
    """The scores at which a test rejects."""

    critical_value: float  # reject from here up; for digGOF, at a smallest member p-value from here down
    members: tuple[Member, ...]  # none for SKAT
    levels: Floats
    sided: int
    mapping: Transformation | None

    @property
    def boundary(self) -> Floats:
        """For each rank, the largest p-value that rejects; 0 at ranks that cannot."""
        if not self.members:
            raise ValueError("The test 'skat' is a sum, so it has no rejection boundary.")
        return np.exp(log_boundaries(self.members, self.levels).max(axis=0))

    def rejects(self, z: Floats) -> Bools:
        """Whether the test rejects each row of scores (draws, n)."""
        scores = np.asarray(z if self.mapping is None else self.mapping.apply(z), dtype=float)
        if not self.members:
            return np.square(scores).sum(axis=-1) >= self.critical_value
        levels = member_levels(self.members, np.sort(log_pvalues(scores, self.sided)))
        return np.asarray((levels >= self.levels).any(axis=-1))


def rejection_region(
    corr: ArrayLike,
    test: object = "diggof",
    level: float = 0.05,
    *,
    method: str = "auto",
    sided: int = 2,
    precision: float = 0.03,
    seed: int | Sequence[int] = 0,
    **settings: Any,
) -> Region:
    """Where `test` rejects N(0, `corr`) with probability `level`, to a relative error of about `precision`.

    `settings` are those of `set_test`, such as k0, k1 and transform.
    """
    if not SMALLEST_LEVEL <= checked_number("level", level) < 1:
        raise ValueError(f"level = {level!r} must lie between {SMALLEST_LEVEL} and 1.")
    spec, null, mapping = checked_test(test, **settings), checked_null(corr, sided, precision, seed), None
    check_method(method, spec, sided)
    if spec.transform:
        mapping = transformation(null.corr, spec.transform, spec.bandwidth)
        null = checked_null(mapping.corr, sided, precision, seed)
    if spec.kind == "skat":
        return Region(skat.quantile(log(level), null.corr), (), np.empty(0), sided, mapping)
    members = build_members(spec, null.corr)
    levels, log_member = critical_levels(members, log(level), null, method)
    value = exp(log_member) if spec.kind == "diggof" else members[0].statistic.value(float(levels[0]))
    return Region(value, members, levels, sided, mapping)


def critical_value(corr: ArrayLike, test: object = "diggof", level: float = 0.05, **options: Any) -> float:
    """The statistic whose p-value is `level`. It takes the options of `rejection_region`."""
    return rejection_region(corr, test, level, **options).critical_value


def rejection_boundary(corr: ArrayLike, test: object = "diggof", level: float = 0.05, **options: Any) -> Floats:
    """u (n,): the test rejects at `level` if the i-th smallest p-value is u[i - 1] or less, for some i.

    Under truncation by size, p-values below alpha0 do not count. It takes the options of `rejection_region`.
    """
    return rejection_region(corr, test, level, **options).boundary


def power(
    mean: ArrayLike,
    corr: ArrayLike,
    test: object = "diggof",
    level: float = 0.05,
    *,
    draws: int = 20_000,
    seed: int | Sequence[int] = 0,
    **options: Any,
) -> float:
    """The chance that `test` rejects at `level` when z ~ N(`mean`, `corr`), from so many draws."""
    matrix = checked_null(corr, seed=seed).corr
    shift, draws = checked_scores(mean, len(matrix), "mean"), checked_count("draws", draws)
    region = rejection_region(matrix, test, level, seed=seed, **options)
    values, vectors = np.linalg.eigh(matrix)
    root = (vectors * np.sqrt(np.maximum(values, 0))).T
    rng, step = np.random.default_rng(seed), max(1, _ENTRIES_AT_ONCE // len(shift))
    batches = (rng.standard_normal((min(step, draws - at), len(shift))) for at in range(0, draws, step))
    return sum(int(region.rejects(shift + noise @ root).sum()) for noise in batches) / draws


def signal_to_noise(
    mean: ArrayLike, corr: ArrayLike, transform: str | None = None, *, bandwidth: int | None = None
) -> Floats:
    """Each score's mean over its standard deviation after a transformation; NaN if it is left out as collinear."""
    matrix = checked_null(corr).corr
    shift = checked_scores(mean, len(matrix), "mean")
    if transform is None and bandwidth is None:
        return shift
    mapping = transformation(matrix, transform or "banded", bandwidth)
    ratios = np.full(len(shift), np.nan)
    ratios[mapping.kept] = mapping.apply(shift)
    return ratios
