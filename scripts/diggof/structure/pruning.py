"""Markers: common variants in little LD with one another, on which people are checked and compared."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit

from diggof.arrays import Bools, Floats, Ints
from diggof.genome.chromosomes import sort_key
from diggof.store.bits import LOW_BITS, ONE, PEOPLE_PER_WORD, people_mask, popcount, word_blocks
from diggof.store.counts import count_by_variant, minor, share
from diggof.store.genotypes import Genotypes

MIN_MAF = 0.05
MAX_MISSING = 0.1
MAX_R2 = 0.2
WINDOW = 100
MAX_MARKERS = 50_000
_LD_PEOPLE = 2048
_CHANCE_CHI2 = 12  # in a small cohort, r² below this over the people is chance and prunes nothing
_SURE_R2 = 0.6  # but this much always does


@dataclass(frozen=True)
class Markers:
    """Rows of the store in genome order, with the frequency of the effect allele among hard calls."""

    rows: Ints
    freq: Floats

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, index: Ints) -> "Markers":
        return Markers(self.rows[index], self.freq[index])


def evenly(n: int, most: int) -> Ints:
    """The positions below `n`, or `most` of them at even steps."""
    size = min(n, most)
    return np.arange(size) * n // max(1, size)


def is_autosomal(variants: pd.DataFrame) -> Bools:
    """Unplaced variants and other contigs count as autosomal."""
    return ~variants["chrom"].isin(["X", "Y", "MT"]).to_numpy()


def in_genome_order(variants: pd.DataFrame, rows: Ints) -> Ints:
    """`rows` by chromosome and position, so that the order of files and records changes nothing."""
    codes, names = pd.factorize(variants["chrom"].iloc[rows])
    rank = {name: place for place, name in enumerate(sorted(names, key=sort_key))}
    chromosome = np.array([rank[name] for name in names], dtype=np.int32)[codes]
    return rows[np.lexsort((variants["pos"].to_numpy()[rows], chromosome))]


def choose_markers(genotypes: Genotypes, rows: Ints, people: Bools) -> Markers:
    """Of `rows`, the common and well-called variants of `people` that survive pruning, thinned evenly."""
    rows = in_genome_order(genotypes.variants, rows)
    (counts,) = count_by_variant(genotypes, rows, [people])
    usable = (minor(counts.freq) >= MIN_MAF) & (share(counts.missing, int(people.sum())) <= MAX_MISSING)
    common = Markers(rows[usable], counts.freq[usable])
    unlinked = np.flatnonzero(_prune(genotypes, common, people))
    return common.take(unlinked[evenly(len(unlinked), MAX_MARKERS)])


def _prune(genotypes: Genotypes, common: Markers, people: Bools) -> Bools:
    """Keep each variant whose r² with the last WINDOW kept is at most MAX_R2.

    LD is estimated in about _LD_PEOPLE people, spread over the cohort. A missing call takes the genotype
    nearest to the mean.
    """
    mask = people_mask(people)
    occupied = np.flatnonzero(mask)
    wanted = max(_LD_PEOPLE // PEOPLE_PER_WORD, len(occupied) * _LD_PEOPLE // max(1, people.sum()))
    columns = occupied[evenly(len(occupied), wanted)]
    mask = mask[columns]
    n_people = int(np.bitwise_count(mask).sum())
    limit = min(max(MAX_R2, _CHANCE_CHI2 / n_people), _SURE_R2)

    recent = np.zeros((WINDOW, 2, -(-len(columns) // 2)), dtype=np.uint64)
    moments = np.zeros((WINDOW, 2))
    keep, n_kept = np.zeros(len(common), dtype=bool), 0
    for block, words in word_blocks(genotypes, common.rows, "Pruning by LD"):
        planes = _planes(words[:, columns], mask, common.freq[block])
        homozygous, negative = np.bitwise_count(planes).sum(axis=2, dtype=np.int64).T
        total = (homozygous - 2 * negative) / np.sqrt(n_people)
        own = np.column_stack([total, homozygous - total**2])
        n_kept = _keep_unlinked(planes, own, recent, moments, n_kept, limit, keep[block])
    return keep


def _planes(words: Ints, mask: Ints, freq: Floats) -> Ints:
    """Dosage - 1 as two bit planes, (variants, 2, words): where it is not 0, and where it is -1."""
    low, high = words & LOW_BITS, (words >> ONE) & LOW_BITS
    missing = low & ~high
    negative = (low & high) | missing * (freq < 0.25)[:, None]
    positive = ~(low | high) | missing * (freq > 0.75)[:, None]
    sparse = np.zeros((len(words), 2, len(mask) + len(mask) % 2), dtype=np.uint64)
    sparse[:, 0, : len(mask)] = (negative | positive) & mask
    sparse[:, 1, : len(mask)] = negative & mask
    return sparse[:, :, ::2] | (sparse[:, :, 1::2] << ONE)


@njit(cache=True)
def _keep_unlinked(
    planes: Ints, own: Floats, recent: Ints, moments: Floats, n_kept: int, limit: float, keep: Bools
) -> int:
    """`recent` and `moments` are a ring of the last kept. Moments: sum / sqrt(n), and centred squares."""
    for variant in range(planes.shape[0]):
        unlinked = True
        for back in range(min(n_kept, WINDOW)):
            slot = (n_kept - 1 - back) % WINDOW
            product = 0
            for word in range(planes.shape[2]):
                both = planes[variant, 0, word] & recent[slot, 0, word]
                opposite = both & (planes[variant, 1, word] ^ recent[slot, 1, word])
                product += popcount(both) - 2 * popcount(opposite)
            covariance = product - own[variant, 0] * moments[slot, 0]
            if covariance * covariance > limit * own[variant, 1] * moments[slot, 1]:
                unlinked = False
                break
        if unlinked:
            slot = n_kept % WINDOW
            for plane in range(2):
                moments[slot, plane] = own[variant, plane]
                for word in range(planes.shape[2]):
                    recent[slot, plane, word] = planes[variant, plane, word]
            keep[variant] = True
            n_kept += 1
    return n_kept
