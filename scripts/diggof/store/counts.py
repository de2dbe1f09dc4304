"""Counts of hard calls, by variant and by person."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from diggof.arrays import Bools, Floats, Ints
from diggof.store.bits import HETEROZYGOUS, LOW_BITS, ONE, PEOPLE_PER_WORD, map_words, people_mask, popcount
from diggof.store.genotypes import Genotypes

_MOST_PER_BYTE = 255


@dataclass(frozen=True)
class CallCounts:
    """For each variant, the people with two, one and no effect alleles, and with no call."""

    two: Ints
    one: Ints
    none: Ints
    missing: Ints

    @property
    def called(self) -> Ints:
        return self.two + self.one + self.none

    @property
    def freq(self) -> Floats:
        """Frequency of the effect allele, taking every call as diploid."""
        return share(2 * self.two + self.one, 2 * self.called)


def share(part: Floats | Ints, whole: Floats | Ints | float) -> Floats:
    """`part / whole`, and NaN where the whole is 0."""
    return np.divide(part, whole, out=np.full(np.shape(part), np.nan), where=np.greater(whole, 0))


def minor(freq: Floats) -> Floats:
    """Minor allele frequency, rounded so that a limit falls alike whichever allele is counted."""
    return np.round(np.minimum(freq, 1 - freq), 12)


def count_by_variant(genotypes: Genotypes, rows: Ints, groups: Sequence[Bools]) -> list[CallCounts]:
    """The counts at `rows` in each group of people, from one reading."""
    counts = np.zeros((len(groups), len(rows), 3), dtype=np.int64)
    masks = {index: people_mask(group) for index, group in enumerate(groups) if group.any()}

    def count(block: slice, words: Ints) -> None:
        for index, mask in masks.items():
            _count_bits(words, mask, counts[index, block])

    list(map_words(count, genotypes, rows, "Counting calls"))
    return [
        CallCounts(group.sum() - low - high + both, high - both, both, low - both)
        for group, (low, high, both) in zip(groups, counts.transpose(0, 2, 1), strict=True)
    ]


def count_by_person(genotypes: Genotypes, rows: Ints, code: int, label: str) -> Ints:
    """At how many of `rows` each person has the call with this two-bit `code`."""
    total = np.zeros(genotypes.n_people, dtype=np.int64)
    for counts in map_words(lambda _, words: _count_code(words, code), genotypes, rows, label):
        total += counts[: len(total)]
    return total


def heterozygous_by_person(genotypes: Genotypes, rows: Ints, freq: Floats) -> tuple[Ints, Floats]:
    """Each person's heterozygous calls at `rows`, and the number expected at the rows that they have."""
    chance = 2 * minor(freq) * (1 - minor(freq))
    observed = np.zeros(genotypes.n_people, dtype=np.int64)
    lost = np.zeros(len(observed) + PEOPLE_PER_WORD)

    def count(block: slice, words: Ints) -> tuple[slice, Ints, Ints]:
        return block, words, _count_code(words, HETEROZYGOUS)

    for block, words, counts in map_words(count, genotypes, rows, "Heterozygosity"):
        observed += counts[: len(observed)]
        _add_where_missing(words, chance[block], lost)
    return observed, chance.sum() - lost[: len(observed)]


def _count_code(words: Ints, code: int) -> Ints:
    """How often each person has one code. Each of a word's 32 people gets a byte as a counter."""
    total = np.zeros(words.shape[1] * PEOPLE_PER_WORD, dtype=np.int32)
    for start in range(0, len(words), _MOST_PER_BYTE):
        counters = np.zeros((4, words.shape[1]), dtype=np.uint64)
        _tally(words[start : start + _MOST_PER_BYTE], LOW_BITS * np.uint64(code), counters)
        total += counters.view(np.uint8).T.ravel()
    return total


@njit(cache=True, nogil=True)
def _count_bits(words: Ints, mask: Ints, counts: Ints) -> None:
    for variant in range(words.shape[0]):
        lows = highs = boths = 0
        for word in range(words.shape[1]):
            low = words[variant, word] & mask[word]
            high = (words[variant, word] >> ONE) & mask[word]
            lows += popcount(low)
            highs += popcount(high)
            boths += popcount(low & high)
        counts[variant, 0] = lows
        counts[variant, 1] = highs
        counts[variant, 2] = boths


@njit(cache=True, nogil=True)
def _tally(words: Ints, pattern: np.uint64, counters: Ints) -> None:
    first_of_byte = np.uint64(0x0101010101010101)
    for variant in range(words.shape[0]):
        for place in range(counters.shape[0]):
            shift = np.uint64(2 * place)
            for word in range(words.shape[1]):
                same = ~(words[variant, word] ^ pattern)
                counters[place, word] += ((same & (same >> ONE)) >> shift) & first_of_byte


@njit(cache=True, nogil=True)
def _add_where_missing(words: Ints, weights: Floats, totals: Floats) -> None:
    for variant in range(words.shape[0]):
        for word in range(words.shape[1]):
            missing = words[variant, word] & ~(words[variant, word] >> ONE) & LOW_BITS
            while missing:
                place = popcount(~missing & (missing - ONE)) // 2
                totals[word * PEOPLE_PER_WORD + place] += weights[variant]
                missing &= missing - ONE
