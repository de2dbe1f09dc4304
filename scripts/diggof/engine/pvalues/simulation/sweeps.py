"""Moves of one independent component at a time, for draws that sit in a corner of the rejection region.

A dense signal among weakly correlated inputs holds many scores just beyond a threshold. A move of all of them
at once must then be so small that chains stall, and p-values come out far too small.
"""

import numpy as np
from numba import njit

from diggof.arrays import Bools, Floats, Ints
from diggof.engine.pvalues.simulation.counting import Sampler
from diggof.engine.pvalues.simulation.kernels import normals

MOST_UPDATES = 400
SLOTS = 4096  # components are picked from a table of this many


def sweep(x: Floats, columns: Floats, thresholds: Floats, sampler: Sampler) -> Floats:
    """A move of the draws `x` (rank, draws) that is reversible under N(0, I), given that they cross.

    `columns` (rank, n) is the factor's transpose. A draw crosses if, for some k, k of its scores exceed
    thresholds[k - 1]. It keeps to one such k throughout its updates.
    """
    rng, two_sided = sampler.rng, sampler.scorer.sided == 2
    moved = x.T.copy()
    z = moved @ columns
    before = _crossed(z, thresholds, two_sided)
    counts = before.sum(axis=1)
    ranks = (before.cumsum(axis=1) > (rng.random(len(z)) * counts)[:, None]).argmax(axis=1) + 1
    # A component that many scores share is picked more often.
    reach = np.abs(columns).sum(axis=1, dtype=float).cumsum()
    slots = reach.searchsorted((np.arange(SLOTS) + rng.random()) * (reach[-1] / SLOTS))
    noise = normals(rng, len(z), min(MOST_UPDATES, len(columns) + 4))
    bits = rng.bit_generator.random_raw(noise.size // 4 + 1).view(np.uint16)
    _update(moved, z, columns, thresholds[ranks - 1], ranks, slots, bits, noise, two_sided)
    # Hastings's correction for the choice of k.
    kept = rng.random(len(z)) * _crossed(z, thresholds, two_sided).sum(axis=1) < counts
    return np.ascontiguousarray(np.where(kept, moved.T, x))


def _crossed(z: Floats, thresholds: Floats, two_sided: bool) -> Bools:
    ordered = np.sort(np.abs(z) if two_sided else z, axis=1)
    return ordered[:, ::-1][:, : len(thresholds)] > thresholds


@njit(cache=True, fastmath={"contract", "reassoc", "nsz"}, error_model="numpy")
def _update(
    x: Floats,
    z: Floats,
    columns: Floats,
    thresholds: Floats,
    ranks: Ints,
    slots: Ints,
    bits: Ints,
    noise: Floats,
    two_sided: bool,
) -> None:
    """Metropolis updates of `x` (draws, rank) and `z` (draws, n). 16 bits pick a component and a step."""
    n, updates = z.shape[1], noise.shape[1]
    steps, shrinks = np.empty(16, np.float32), np.empty(16, np.float32)
    for d in range(len(x)):
        high = thresholds[d]
        low = -high if two_sided else np.float32(-1e30)
        smallest = 1.4 / max(high, 1.4)  # about how far scores lie beyond the threshold
        for size in range(16):
            step = smallest + (1 - smallest) * (size / 15) ** 4
            steps[size], shrinks[size] = step, np.sqrt(max(1 - step * step, 0.0)) - 1
        for u in range(updates):
            random = bits[d * updates + u]
            j, size = np.uint64(slots[random >> 4]), random & 15
            change = shrinks[size] * x[d, j] + steps[size] * noise[d, u]
            count = np.int32(0)
            for i in range(n):
                score = z[d, i] + change * columns[j, i]
                count = np.int32(count + np.int32((score > high) | (score < low)))
            if count >= ranks[d]:
                x[d, j] += change
                for i in range(n):
                    z[d, i] += change * columns[j, i]
