"""Products with the matrix of standardised calls, computed from the packed bytes without decoding them.

A byte holds four people, so a table of its 256 values turns four multiplications into one addition.
BLAS takes nearly 3 times as long with the decoding, or 16 times the memory without (tests/benchmarks/handwritten.py).
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numba import njit

from diggof.arrays import Bools, Floats, Ints
from diggof.store.bits import LANES, add_lanes, word_blocks
from diggof.store.counts import count_by_variant
from diggof.store.genotypes import Genotypes
from diggof.store.threads import in_order

WIDTH = LANES // 2
_GROUP = 16  # people in 32 bits
_BLOCK_VARIANTS = 4096
_STRIPE = 512  # groups of people that one thread takes at a time
_HELD_BYTES = 2**30  # blocks past this are read again on every pass
# By two-bit code: dosage - 1, and whether there is a call.
_CODES = np.array([[1, 1], [0, 0], [0, 1], [-1, 1]], dtype=np.float32)


class StandardisedCalls:
    """X (variants, people): hard calls less their mean, over sqrt(2pq), and 0 where missing.

    The means, frequencies and `sums_of_squares` are those of the `reference` people, by default the same.
    """

    def __init__(self, genotypes: Genotypes, rows: Ints, people: Bools, reference: Bools | None = None) -> None:
        self._genotypes, self._rows, self._people = genotypes, rows, np.flatnonzero(people)
        self._n_groups = -(-genotypes.n_people // _GROUP)
        self._held: dict[int, Ints] = {}
        (counts,) = count_by_variant(genotypes, rows, [people if reference is None else reference])
        self._mean = ((counts.two - counts.none) / counts.called)[:, None]
        self._scale = np.sqrt(2 / (1 - self._mean**2))
        squares = counts.two + counts.none - counts.called * self._mean[:, 0] ** 2
        self.sums_of_squares: Floats = squares * self._scale[:, 0] ** 2

    def times(self, vectors: Floats) -> Floats:
        """X v for each of `vectors` (k, people), as (variants, k)."""
        columns = []
        for first in range(0, len(vectors), WIDTH):
            by_code = self._by_code(vectors[first : first + WIDTH])
            columns.append(np.vstack([self._forward(block, calls, by_code) for block, calls in self._blocks()]))
        return np.hstack(columns)[:, : len(vectors)]

    def gram_times(self, vectors: Floats) -> Floats:
        """X'X v for each of up to WIDTH `vectors` (k, people), in the same shape."""
        by_code = self._by_code(vectors)
        totals = np.zeros_like(by_code)
        for block, calls in self._blocks():
            weights = self._forward(block, calls, by_code) * self._scale[block]
            by_variant = np.hstack([weights, -self._mean[block] * weights]).astype(np.float32)
            work = partial(_add_stripe, calls, by_variant, totals)
            list(in_order(work, range(0, self._n_groups, _STRIPE), self._genotypes.threads))
        image = _CODES.ravel() @ totals.reshape(-1, _CODES.size, WIDTH)
        return image[self._people, : len(vectors)].T.astype(np.float64)

    def _by_code(self, vectors: Floats) -> Floats:
        """What each person adds to a variant's two sums, (people * 4 codes, LANES)."""
        padded = np.zeros((self._n_groups * _GROUP, 1, WIDTH), dtype=np.float32)
        padded[self._people, 0, : len(vectors)] = vectors.T
        return (padded * _CODES.reshape(-1, 1)).reshape(-1, LANES)

    def _forward(self, block: slice, calls: Ints, by_code: Floats) -> Floats:
        sums, work = np.zeros((calls.shape[1], LANES), dtype=np.float32), partial(_stripe_sums, calls, by_code)
        for own in in_order(work, range(0, self._n_groups, _STRIPE), self._genotypes.threads):
            sums += own
        return (sums[:, :WIDTH] - self._mean[block] * sums[:, WIDTH:]) * self._scale[block]

    def _blocks(self) -> Iterator[tuple[slice, Ints]]:
        """Slices of the variants with their calls, as uint32 (groups of people, variants)."""
        for start in range(0, len(self._rows), _BLOCK_VARIANTS):
            block = slice(start, start + _BLOCK_VARIANTS)
            calls = self._held.get(start)
            if calls is None:
                rows = self._rows[block]
                calls = np.empty((self._n_groups, len(rows)), dtype=np.uint32)
                for part, words in word_blocks(self._genotypes, rows, "Reading markers"):
                    calls[:, part] = words.view(np.uint32)[:, : self._n_groups].T
                if (start + len(rows)) * self._n_groups * 4 <= _HELD_BYTES:
                    self._held[start] = calls
            yield block, calls


def _stripe_sums(calls: Ints, by_code: Floats, first: int) -> Floats:
    sums = np.zeros((calls.shape[1], LANES), dtype=np.float32)
    _sum_over_people(calls[first : first + _STRIPE], by_code[4 * _GROUP * first :], sums)
    return sums


def _add_stripe(calls: Ints, by_variant: Floats, totals: Floats, first: int) -> None:
    _sum_over_variants(calls[first : first + _STRIPE], by_variant, totals[4 * _GROUP * first :])


@njit(cache=True, nogil=True)
def _sum_over_people(calls: Ints, by_code: Floats, sums: Floats) -> None:
    table = np.empty((4 * 256, LANES), dtype=np.float32)
    for group in range(calls.shape[0]):
        table.fill(0)
        for entry in range(4 * 256):
            for place in range(4):
                add_lanes(table, entry, by_code, _code_row(group, entry, place))
        for variant in range(calls.shape[1]):
            word = np.int64(calls[group, variant])
            for byte in range(4):
                add_lanes(sums, variant, table, 256 * byte + ((word >> 8 * byte) & 255))


@njit(cache=True, nogil=True)
def _sum_over_variants(calls: Ints, by_variant: Floats, totals: Floats) -> None:
    table = np.empty((4 * 256, LANES), dtype=np.float32)
    for group in range(calls.shape[0]):
        table.fill(0)
        for variant in range(calls.shape[1]):
            word = np.int64(calls[group, variant])
            for byte in range(4):
                add_lanes(table, 256 * byte + ((word >> 8 * byte) & 255), by_variant, variant)
        for entry in range(4 * 256):
            for place in range(4):
                add_lanes(totals, _code_row(group, entry, place), table, entry)


@njit(cache=True, nogil=True)
def _code_row(group: int, entry: int, place: int) -> int:
    """The row, among people * 4 codes, of the call at `place` in the byte that a table entry stands for."""
    person = _GROUP * group + 4 * (entry >> 8) + place
    return 4 * person + ((entry >> 2 * place) & 3)
