"""A population of null draws that is driven ever further into the tail.

Each stage keeps the draws that are most extreme for any member, and grows a Markov chain from each that stays
that extreme. Every state of the chains joins the next population. All members fall at one pace.
"""

from functools import cached_property
from math import log, sqrt

import numpy as np
from numba import njit
from scipy.special import ndtri

from diggof.arrays import Bools, Floats, Ints
from diggof.engine.pvalues.simulation.counting import Sampler, cutoffs
from diggof.engine.pvalues.simulation.sweeps import sweep

CHAIN = 7  # states of each chain, so a seventh of a member's draws survive a stage
ACCEPTANCE = 0.3
# A single score held beyond z takes steps of 2.1 / z. Below this over z, draws are caught in a corner.
STALLED = 1.7
# Once families are this few, their sizes say little: the variance so far is banked and they start afresh.
BANKED_VARIANCE = 0.15


class Population:
    """Draws from the null, given that some row is beyond its floor; that has probability exp(log_mass).

    `quota` draws of each row survive a stage, so the size follows how far the rows' draws differ.
    """

    def __init__(self, sampler: Sampler, quota: int) -> None:
        self.sampler, self.quota = sampler, quota
        self.size = CHAIN * quota
        self.x = sampler.draw(self.size)
        self.levels = sampler.levels(self.x)
        self.floor = np.full(len(self.levels), -np.inf, np.float32)
        self.log_mass = 0.0
        self.log_floors = np.zeros(len(self.levels))  # the log probability beyond each row's own floor
        self._founders = np.arange(self.size)
        self._n_founders = self.size
        self._banked = np.zeros(len(self.levels))
        self._steps = np.full(len(self.levels), 0.8)

    def log_share(self, count: float) -> float:
        """The log probability that `count` of the draws stand for."""
        return self.log_mass + log(count / self.size)

    def variance(self, row: int, level: float) -> float:
        """Variance of the log of the estimated chance that a row reaches a level."""
        return self._banked[row] + self._family_variance(self.levels[row] >= level)

    def descend(self, rows: Ints) -> bool:
        """Go down one stage for these rows. False if ties leave no way down."""
        floor = np.full(len(self.floor), np.inf, np.float32)
        floor[rows] = np.maximum(cutoffs(self.levels[rows], self.quota), self.floor[rows])
        above = self.levels > floor[:, None]
        survivors = np.flatnonzero(above.any(axis=0))
        if not 0 < len(survivors) < self.size:
            return False
        founders = self._founders[survivors]
        if self._family_variance(above[rows[0]]) > BANKED_VARIANCE:
            self._banked[rows] += [self._family_variance(above[row]) for row in rows]
            founders, self._n_founders = np.arange(len(survivors)), len(survivors)
        self.log_floors = self.log_mass + np.log(np.maximum(above.sum(axis=1), 0.5) / self.size)
        self.log_mass, self.floor = self.log_share(len(survivors)), floor
        length = max(CHAIN, CHAIN * self.quota // len(survivors))  # ties can leave fewer than the quota
        self._grow_chains(survivors, length, rows)
        self._founders = np.tile(founders, length)
        return True

    def _family_variance(self, counted: Bools) -> float:
        """Descendants of different founders are nearly independent, so it follows from families' sizes."""
        families = np.bincount(self._founders[counted])
        return max(0.0, float(families @ families) / max(int(families.sum()), 1) ** 2 - 1 / self._n_founders)

    def _grow_chains(self, survivors: Ints, length: int, rows: Ints) -> None:
        """Moves take turns at the smallest and the largest step that any of the rows needs."""
        sampler, width = self.sampler, len(survivors)
        self.size = width * length
        x, levels = (np.empty((len(old), self.size), np.float32) for old in (self.x, self.levels))
        x[:, :width], levels[:, :width] = self.x[:, survivors], self.levels[:, survivors]
        steps = self._steps[rows].min(), self._steps[rows].max()
        stalled = self._steps * sqrt(-2 * self.log_mass) < STALLED
        corners = sampler.scorer.thresholds(np.where(stalled, self.floor, np.inf)) if stalled[rows].any() else None
        tallies = np.zeros((2, 2, len(self.floor)), np.int64)  # by step: moves tried and kept, for each row
        for link, at in enumerate(range(width, self.size, width)):
            moved = sampler.draw(width)
            _propose(moved, x, at - width, steps[link % 2])
            _keep(moved, sampler.levels(moved), self.floor, x, levels, at - width, at, tallies[link % 2])
            if corners is not None and link % 2 == 0:
                moved = sweep(x[:, at : at + width], self._columns, corners, sampler)
                _keep(moved, sampler.levels(moved), self.floor, x, levels, at, at, tallies[1])
        self.x, self.levels = x, levels
        # Beyond one wall, a step is kept with probability 2Φ(-step × steepness).
        tried, kept = tallies[0]
        suited = steps[0] * ndtri(ACCEPTANCE / 2) / ndtri(np.clip(kept / np.maximum(tried, 1), 0.02, 0.9) / 2)
        self._steps = np.minimum(suited, 1.0)

    @cached_property
    def _columns(self) -> Floats:
        return np.ascontiguousarray(self.sampler.factor.T)


@njit(cache=True)
def _propose(noise: Floats, x: Floats, start: int, step: float) -> None:
    """Turn `noise` into a move from the columns of x at `start`, one that leaves N(0, I) unchanged."""
    new, old = np.float32(step), np.float32(np.sqrt(1 - step * step))
    for i in range(len(noise)):
        source, target = x[i, start:], noise[i]
        for d in range(len(target)):
            target[d] = new * target[d] + old * source[d]


@njit(cache=True)
def _keep(
    moved: Floats,
    moved_levels: Floats,
    floor: Floats,
    x: Floats,
    levels: Floats,
    start: int,
    at: int,
    tally: Ints,
) -> None:
    """Fill the columns from `at` with the moves that stay beyond the floor, or else with those from `start`."""
    width = moved.shape[1]
    accepted = np.zeros(width, np.bool_)
    for row in range(len(floor)):
        for d in range(width):
            accepted[d] |= moved_levels[row, d] > floor[row]
    for row in range(len(floor)):
        before, tried, kept = levels[row, start : start + width], 0, 0
        for d in range(width):
            tried += before[d] > floor[row]
            kept += (before[d] > floor[row]) & accepted[d]
        tally[0, row] += tried
        tally[1, row] += kept
    for i in range(len(x) + len(levels)):
        chain, proposal = (x[i], moved[i]) if i < len(x) else (levels[i - len(x)], moved_levels[i - len(x)])
        before, after = chain[start : start + width], chain[at : at + width]
        for d in range(width):
            after[d] = proposal[d] if accepted[d] else before[d]
