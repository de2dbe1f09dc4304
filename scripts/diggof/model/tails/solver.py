"""Two-tailed saddlepoint p-values of many scores at once (Daniels 1954; Barndorff-Nielsen 1986)."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from scipy import special

from diggof.arrays import Bools, Floats, Ints

CUTOFF = 2.0  # smaller |z| is left as it is
_NEGLIGIBLE = 14.0  # a tail whose log lies this far below the other's need not be solved
_SIDES = np.array([[1.0], [-1.0]])


class Cumulants(Protocol):
    """The cumulant functions of some scores, each of mean 0 and variance 1."""

    def at(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        """K and its first two derivatives, each in the shape of t: (2, scores)."""

    def subset(self, kept: Bools) -> Self: ...


@dataclass(frozen=True)
class Tails:
    """The upper and the lower tail of each score, as (2, scores)."""

    log_p: Floats
    tilt: Floats
    solved: Bools  # (scores,): false where a tail that matters was not reached


def solve_tails(cumulants: Cumulants, scores: Floats, limits: Floats | float = np.inf) -> Tails:
    """P(S >= score) and P(S <= -score), with tilts up to `limits`. Each score is solved as if it were alone."""
    n = len(scores)
    tails = Tails(np.zeros((2, n)), np.zeros((2, n)), np.zeros(n, dtype=bool))
    live, limit = np.arange(n), np.broadcast_to(limits, n)
    t, low, high = np.tile(np.minimum(scores, limit), (2, 1)), np.zeros((2, n)), np.full((2, n), np.inf)
    for _ in range(200):
        value, slope, curvature = cumulants.at(_SIDES * t)
        slope, curvature = np.maximum(_SIDES * slope, 1e-300), np.maximum(curvature, 1e-300)
        step = np.log(scores / slope) * slope / curvature  # Newton's on log K', which suits its exponential growth
        found, rate = (np.abs(step) < 1e-6 * t) | (high - low < 1e-9 * t), t * scores - value
        log_p = np.where(found, log_tail(t, np.maximum(rate, 1e-300), curvature), -rate)  # else Chernoff's bound
        settled = found | (found[::-1] & (log_p < log_p[::-1] - _NEGLIGIBLE))
        tails.log_p[:, live], tails.tilt[:, live], tails.solved[live] = log_p, t, settled.all(axis=0)
        resting = settled | ((t >= limit) & (slope < scores))
        low, high = np.where(slope < scores, t, low), np.where(slope < scores, high, t)
        ceiling = np.minimum(high, 4 * t)
        moved = np.where((low < t + step) & (t + step < ceiling), t + step, np.minimum((low + high) / 2, ceiling))
        t = np.where(resting, t, np.minimum(moved, limit))
        if not (kept := ~resting.all(axis=0)).any():
            break
        if not kept.all():
            live, scores, limit = live[kept], scores[kept], limit[kept]
            t, low, high = t[:, kept], low[:, kept], high[:, kept]
            cumulants = cumulants.subset(kept)
    return tails


def log_tail(t: Floats, rate: Floats, curvature: Floats) -> Floats:
    """Barndorff-Nielsen's log tail at the saddlepoint t, where `rate` is t × score less the cumulant function."""
    w = np.sqrt(2 * rate)
    # Next to the edge of the support the curvature vanishes; Chernoff's bound still holds there.
    return np.asarray(np.minimum(special.log_ndtr(-(w + np.log(t * np.sqrt(curvature) / w) / w)), -rate))


def normal_size(log_p: Floats) -> Floats:
    """The |z| whose two-sided p-value this is."""
    return np.asarray(-special.ndtri_exp(np.minimum(log_p, 0.0) - np.log(2)))


def row_sums(values: Floats, sizes: Ints) -> Floats:
    """Sums along the last axis, over consecutive runs of these sizes. No run is empty."""
    return np.add.reduceat(values, np.cumsum(sizes) - sizes, axis=-1)
