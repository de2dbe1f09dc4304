"""From weighted draws to p-values and their errors."""

from dataclasses import dataclass
from math import inf, log, sqrt

import numpy as np

from diggof.arrays import Floats, Ints

CLIPPED = 6  # of the largest weights, wherever a lucky draw must not rule


@dataclass(frozen=True)
class Estimate:
    log_p: float
    variance: float  # of log_p
    log_floor: float = -inf  # the truth is almost surely above this, however poor the mixture


@dataclass(frozen=True)
class Weighted:
    """Draws from a mixture: their levels (members, draws), and the log of the probability that each stands for."""

    levels: Floats
    log_masses: Floats

    def tail(self, row: int, level: float) -> Estimate:
        """The chance that a member reaches a level.

        Missing a region only lowers an estimate. So with its largest weights clipped, it gives a floor.
        """
        logs = self.log_masses[self.levels[row] >= level]
        if not len(logs):
            return Estimate(-inf, inf)
        log_p, squares = _total(logs)
        variance = max(squares - 1 / len(self.log_masses), 0.0)
        if len(logs) < CLIPPED:
            return Estimate(log_p, variance)
        clipped, squares = _total(np.minimum(logs, np.partition(logs, -CLIPPED)[-CLIPPED]))
        return Estimate(log_p, variance, clipped - 5 * sqrt(squares))

    def tops(self, rows: Ints, log_p: float, fewest: int) -> Floats:
        """Weights (rows, draws) to learn from: each member's most extreme exp(log_p), or `fewest` draws if more."""
        held = self._held(rows, log_p, fewest)
        held = np.minimum(held, np.partition(held, -CLIPPED, axis=1)[:, -CLIPPED, None] + 1e-100)
        return held / held.sum(axis=1, keepdims=True)

    def union(self, rows: Ints, log_smallest: float, winner: tuple[int, float] | None) -> Estimate:
        """The chance that some member is in its own most extreme exp(`log_smallest`).

        `winner` is the row and level whose chance that is, if it was estimated from these draws. The variance
        is the delta method's: a draw moves the union itself, each member's edge, and the winner's chance.
        """
        held = self._held(rows, log_smallest, 0)
        union = held.max(axis=0)
        inside = np.flatnonzero(union)
        held, ratio = held[:, inside], float(union.sum())
        # How far the union follows a member's edge: its part of the draws, each shared among those that hold it.
        parts = (held / held.sum(axis=0)) @ union[inside] / ratio
        influence = union / ratio
        influence[inside] -= parts @ held
        if winner is not None:
            hits = self.levels[winner[0]] >= winner[1]
            influence[hits] += np.exp(self.log_masses[hits] - log_smallest)
        return Estimate(log_smallest + log(max(ratio, 1.0)), float(influence.var() * len(influence)))

    def _held(self, rows: Ints, log_p: float, fewest: int) -> Floats:
        """The share that each draw holds of each member's top. The draw at the edge counts in part."""
        masses = np.exp(np.clip(self.log_masses - log_p, -200.0, 200.0))
        held = np.zeros((len(rows), len(masses)))
        for own, row in zip(held, rows, strict=True):
            order = self.levels[row].argsort()[::-1]
            ends = np.append(0.0, masses[order].cumsum())
            top = max(1.0, ends[fewest])
            count = min(ends.searchsorted(top), len(order))
            own[order[:count]] = masses[order[:count]] / top
            own[order[count - 1]] = (min(top, ends[count]) - ends[count - 1]) / top
        return held


def _total(logs: Floats) -> tuple[float, float]:
    """The log of the sum of exp(logs), and the sum of the terms' squared shares."""
    largest = float(logs.max())
    terms = np.exp(logs - largest)
    total = float(terms.sum())
    return largest + log(total), float(terms @ terms) / total**2
