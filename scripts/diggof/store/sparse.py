"""Rare variants as lists of their carriers, so that work on them follows the carriers and not the people."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from diggof.arrays import Bools, Floats, Ints
from diggof.io.genotypes import calls
from diggof.store.genotypes import Genotypes

MIN_PEOPLE = 2000  # in fewer, dense arithmetic is quicker
_SAMPLED_BYTES = 256
_MOST_UNUSUAL = 0.25  # share of a sparse row's bytes, of four people each, that hold a carrier or a missing call
_BYTES_AT_ONCE = 1 << 20
_NO_ROWS = csr_array((0, 0))
_NO_COPIES, _TWO_COPIES = 0xFF, 0x00
_FOUR_CODES = ((np.arange(256)[:, None] >> np.arange(0, 8, 2)) & 3).astype(np.uint8).view(np.uint32).ravel()
# By the bits in which a call differs from the usual one: where that has no copies, then where it has two.
_DIFFERENCES = np.array([0, 1, np.nan, 2, 0, np.nan, -1, -2])


@dataclass(frozen=True)
class Carriers:
    """The sparse ones among some rows of the genotypes. Whether a row is sparse depends on that row alone."""

    is_sparse: Bools  # over the rows that were asked for
    usual: Floats  # for each sparse row, the dosage of most people: 0 or 2
    differences: csr_array  # (sparse rows, people): dosage less the usual one, NaN where the call is missing

    def of_people(self, people: Ints) -> "Carriers":
        """Only these people, whose positions are in increasing order."""
        matrix = self.differences
        if len(people) == matrix.shape[1] or not len(self.usual):
            return self
        places = np.minimum(people.searchsorted(matrix.indices), len(people) - 1)
        kept = people[places] == matrix.indices
        starts = np.append(0, kept.cumsum())[matrix.indptr]
        some = csr_array((matrix.data[kept], places[kept], starts), (matrix.shape[0], len(people)))
        return Carriers(self.is_sparse, self.usual, some)

    def of_rows(self, places: Ints) -> "Carriers":
        """Only the rows at these places."""
        if not self.is_sparse[places].any():
            return _all_dense(len(places))
        own = (self.is_sparse.cumsum() - 1)[places[self.is_sparse[places]]]
        return Carriers(self.is_sparse[places], self.usual[own], self.differences[own])


def read_carriers(genotypes: Genotypes, rows: Ints, males: Bools) -> Carriers:
    """On X outside the PARs, the heterozygous calls of `males` become missing, as in `Genotypes.read`."""
    n_people = genotypes.n_people
    if n_people < MIN_PEOPLE:
        return _all_dense(len(rows))
    is_sparse = genotypes.plain_calls[rows]
    candidates, step = np.flatnonzero(is_sparse), max(1, _BYTES_AT_ONCE // calls.packed_width(n_people))
    usual, owners, people, values = ([np.empty(0, kind)] for kind in (float, int, int, float))
    for start in range(0, len(candidates), step):
        places = candidates[start : start + step]
        packed = genotypes.read_packed(rows[places])
        sample = packed[:, :: max(1, packed.shape[1] // _SAMPLED_BYTES)]
        none, two = ((sample == byte).mean(axis=1) > 1 - _MOST_UNUSUAL for byte in (_NO_COPIES, _TWO_COPIES))
        is_sparse[places] = chosen = none | two
        if not chosen.any():
            continue
        row, person, difference = _unusual_calls(packed if chosen.all() else packed[chosen], two[chosen], n_people)
        if (haploid := genotypes.haploid[rows[places[chosen]]]).any():
            difference[haploid[row] & males[person] & (np.abs(difference) == 1)] = np.nan
        owners.append(row + sum(map(len, usual)))
        usual.append(2.0 * two[chosen])
        people.append(person)
        values.append(difference)
    if not (count := int(is_sparse.sum())):
        return _all_dense(len(rows))
    starts = np.concatenate(owners).searchsorted(np.arange(count + 1))
    matrix = csr_array((np.concatenate(values), np.concatenate(people), starts), (count, n_people))
    return Carriers(is_sparse, np.concatenate(usual), matrix)


def _all_dense(n_rows: int) -> Carriers:
    return Carriers(np.zeros(n_rows, bool), np.empty(0), _NO_ROWS)


def _unusual_calls(packed: calls.Bytes, two_copies: Bools, n_people: int) -> tuple[Ints, Ints, Floats]:
    """The row, person and difference from the usual dosage of each call that has one."""
    changed = (packed ^ np.where(two_copies, _TWO_COPIES, _NO_COPIES).astype(np.uint8)[:, None]).ravel()
    places = np.flatnonzero(changed != 0)
    codes = _FOUR_CODES.take(changed.take(places)).view(np.uint8)
    found = np.flatnonzero(codes != 0)
    person = places.take(found >> 2) * 4 + (found & 3)
    sizes = np.diff(person.searchsorted(4 * packed.shape[1] * np.arange(len(packed) + 1)))
    row = np.repeat(np.arange(len(packed)), sizes)
    person -= row * (4 * packed.shape[1])
    differences = _DIFFERENCES.take(codes.take(found) + np.repeat(4 * two_copies.view(np.uint8), sizes))
    real = person < n_people  # not the padding of a row's last byte
    return (row, person, differences) if real.all() else (row[real], person[real], differences[real])
