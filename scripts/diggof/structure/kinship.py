"""KING-robust kinship (Manichaikul et al. 2010), in the between-family form that PLINK 2 uses."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from numba import njit

from diggof.arrays import Floats, Ints
from diggof.io import npz
from diggof.progress import progress
from diggof.store.bits import PEOPLE_PER_WORD, popcount, transpose_bits, word_blocks
from diggof.store.counts import minor, share
from diggof.store.genotypes import Genotypes
from diggof.structure.pruning import Markers

MAX_CANDIDATES = 10_000_000
_SCREEN_MARKERS = 16384
_SCREEN_SD = 4.0
_CHANCE_CANDIDATES = 1e6
_STAGE_WORDS = 32
_TILE = 64


@dataclass(frozen=True)
class Screen:
    """A search for pairs above `level`, in which each of the first `n_compared` of `people` meets all the others."""

    rows: Ints  # of the markers, in the order of their use
    people: Ints
    n_compared: int
    level: float

    def save(self, path: str | Path) -> None:
        npz.save(path, **{field.name: np.asarray(getattr(self, field.name)) for field in fields(self)})

    @classmethod
    def load(cls, path: str | Path) -> "Screen":
        with np.load(path) as file:
            return cls(file["rows"], file["people"], int(file["n_compared"]), float(file["level"]))


def no_pairs() -> pd.DataFrame:
    """The table of related pairs, without rows."""
    kinds = {"first": int, "second": int, "kinship": float, "ibs0": float, "n_variants": int, "degree": str}
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in kinds.items()})


def king(genotypes: Genotypes, rows: Ints, pairs: Ints) -> pd.DataFrame:
    """Kinship of `pairs` (pairs, 2) of people over the `rows` called in both.

    Also `n_variants`, the number of those rows, and `ibs0`, the share with opposite homozygotes.
    """
    counts = king_counts(genotypes, rows, pairs)
    called, opposite = counts.T[:2]
    return pd.DataFrame({"kinship": kinship_from(counts), "ibs0": share(opposite, called), "n_variants": called})


def king_counts(genotypes: Genotypes, rows: Ints, pairs: Ints) -> Ints:
    """Per pair, the `rows` called in both, opposite, and heterozygous in the first, the second and both."""
    paired = np.bincount(pairs.ravel()) > 0
    people, places = np.flatnonzero(paired), (paired.cumsum() - 1)[pairs]
    counts = np.zeros((len(pairs), 5), dtype=np.int64)
    size = 64 * 32 * max(1, 2**16 // genotypes.n_people)  # whole vectors of words
    for start in progress(range(0, len(rows) if len(pairs) else 0, size), "Kinship", unit="block"):
        _compare(_by_person(genotypes, rows[start : start + size], people), places, counts)
    return counts


def kinship_from(counts: Ints, *, within: bool = False) -> Floats:
    """Kinship from `king_counts`, which add up over parts of the genome. `within` gives the within-family form."""
    _, opposite, first, second, both = counts.T
    heterozygous = 2 * (first + second) if within else 4 * np.minimum(first, second)
    return 0.5 - share(4 * opposite + first + second - 2 * both, heterozygous)


def screen_rows(markers: Markers) -> Ints:
    """The commonest markers, shuffled so that each stage of the screen spans the genome."""
    best = np.sort(np.argsort(-minor(markers.freq), kind="stable")[:_SCREEN_MARKERS])
    return markers.rows[np.random.default_rng(0).permutation(best)]


def count_pairs(n_people: int, n_compared: int) -> int:
    return n_compared * (2 * n_people - n_compared - 1) // 2


def screen_pairs(genotypes: Genotypes, screen: Screen, most: int, part: int = 0, n_parts: int = 1) -> Ints:
    """The pairs whose kinship may exceed the level, in one of `n_parts` of the search. It stops after `most`.

    Markers are compared 2,048 at a time. A pair leaves once its estimate is _SCREEN_SD standard errors
    below the level, which for most unrelated pairs is at once.
    """
    if not screen.n_compared:
        return np.empty((0, 2), dtype=np.int64)
    people, n_words = screen.people, -(-len(screen.rows) // 64)
    width = min(_STAGE_WORDS, -(-n_words // 4) * 4)
    n_stages = -(-n_words // width)
    stages = np.zeros((n_stages, len(people), 2, width), dtype=np.uint64)
    homozygous, heterozygous = np.zeros((2, n_stages, len(people)))
    for stage in range(n_stages):
        planes = _by_person(genotypes, screen.rows[64 * width * stage : 64 * width * (stage + 1)], people)
        stages[stage, :, :, : planes.shape[2]] = planes[:, :2]
        homozygous[stage], heterozygous[stage] = np.bitwise_count(planes[:, ::2]).sum(axis=2).T
    seen = np.minimum(64 * width * np.arange(1, n_stages + 1), len(screen.rows))[:, None]
    terms = _screen_terms(homozygous.cumsum(axis=0), heterozygous.cumsum(axis=0), seen, screen)

    pairs, n_found = np.empty((most, 2), dtype=np.int64), 0
    for start in progress(range(_TILE * part, screen.n_compared, _TILE * n_parts), "Screening pairs", unit="block"):
        n_found = _screen(stages, terms, start, min(start + _TILE, screen.n_compared), pairs, n_found)
        if n_found >= most:
            break
    return np.sort(people[pairs[:n_found]], axis=1)


def load_candidates(paths: Sequence[str]) -> Ints | None:
    """The pairs that the parts of a screen saved, as far as MAX_CANDIDATES, or None if there are no parts."""
    parts: list[Ints] = []
    for path in paths:
        if sum(map(len, parts)) < MAX_CANDIDATES:
            parts.append(npz.load_array(path, "pairs"))
    return np.concatenate(parts) if parts else None


def _screen_terms(homozygous: Floats, heterozygous: Floats, seen: Ints, screen: Screen) -> Floats:
    """What the screen needs of each person after each stage, (stages, people, 4).

    Kinship exceeds the level where the squared distance of two people is below (2 - 4 level) h a marker,
    h being the lower heterozygosity. For unrelated people a marker adds 2h + 2h² to the variance of that
    distance; for relatives, less. Missing calls are taken to fall at random.
    """
    called = np.maximum(homozygous + heterozygous, 1)
    rate = heterozygous[-1] / called[-1]
    slope = 2 - 4 * screen.level
    variance = seen * (2 * rate + 2 * rate**2) + (seen * slope) ** 2 * rate * (1 - rate) / seen[-1]
    # With few markers the full margin would pass millions of unrelated pairs. But then the last stage has
    # seen nearly all that the final estimate will, so the two differ by much less than a standard error.
    margins = np.full((len(seen), 1), _SCREEN_SD)
    if (passing := _CHANCE_CANDIDATES / count_pairs(len(screen.people), screen.n_compared)) < 0.5:
        gap = np.median(4 * screen.level * seen[-1] * rate / np.sqrt(np.maximum(variance[-1], 1)))
        margins[-1] = np.clip(gap + NormalDist().inv_cdf(passing), 1, _SCREEN_SD)
    inflation = seen / called
    return np.stack([homozygous * inflation, inflation, seen * slope * rate, margins**2 * variance], axis=2)


def _by_person(genotypes: Genotypes, rows: Ints, people: Ints) -> Ints:
    """Bit planes over `rows`, (people, 3, words): homozygous, the call's high bit, and heterozygous."""
    planes = np.zeros((len(people), 3, -(-len(rows) // 64)), dtype=np.uint64)
    for block, words in word_blocks(genotypes, rows, "Reading markers"):
        _transpose(words, people, block.start // 64, planes)
    return planes


@njit(cache=True)
def _transpose(words: Ints, people: Ints, first_word: int, planes: Ints) -> None:
    square = np.empty(64, np.uint64)
    for start in range(0, words.shape[0], 64):
        size, word, held = min(64, words.shape[0] - start), first_word + start // 64, -1
        present = ~np.uint64(0) >> np.uint64(64 - size)
        for index in range(people.shape[0]):
            column, place = divmod(people[index], PEOPLE_PER_WORD)
            if column != held:
                square[:size], square[size:], held = words[start : start + size, column], 0, column
                transpose_bits(square)
            low, high = square[2 * place], square[2 * place + 1]
            planes[index, 0, word] = ~(low ^ high) & present
            planes[index, 1, word] = high
            planes[index, 2, word] = high & ~low


@njit(cache=True)
def _compare(planes: Ints, pairs: Ints, counts: Ints) -> None:
    for pair in range(pairs.shape[0]):
        a, b = pairs[pair, 0], pairs[pair, 1]
        homozygous = opposite = only_a = only_b = both = 0
        for word in range(planes.shape[2]):
            shared = planes[a, 0, word] & planes[b, 0, word]
            homozygous += popcount(shared)
            opposite += popcount(shared & (planes[a, 1, word] ^ planes[b, 1, word]))
            only_a += popcount(planes[a, 2, word] & planes[b, 0, word])
            only_b += popcount(planes[a, 0, word] & planes[b, 2, word])
            both += popcount(planes[a, 2, word] & planes[b, 2, word])
        counts[pair, 0] += homozygous + only_a + only_b + both
        counts[pair, 1] += opposite
        counts[pair, 2] += only_a + both
        counts[pair, 3] += only_b + both
        counts[pair, 4] += both


@njit(cache=True)
def _screen(stages: Ints, terms: Floats, start: int, stop: int, pairs: Ints, n_found: int) -> int:
    """Append the candidates whose first person is from `start` to `stop`; count on when `pairs` is full."""
    # Nearly every pair leaves at the first stage, which therefore takes the tile's people side by side, in vectors.
    tile = np.ascontiguousarray(stages[0, start:stop].transpose(1, 2, 0))
    own = np.ascontiguousarray(terms[0, start:stop].T)
    products, near = np.empty(stop - start, np.int32), np.empty(stop - start, np.bool_)
    for b in range(start + 1, stages.shape[1]):
        products[:] = 0
        for word in range(stages.shape[3]):
            homozygous, high = stages[0, b, 0, word], stages[0, b, 1, word]
            for a in range(len(products) if homozygous else 0):
                both = tile[0, word, a] & homozygous
                products[a] += popcount(both) - 2 * popcount(both & (tile[1, word, a] ^ high))
        other = terms[0, b, 0], terms[0, b, 1], terms[0, b, 2], terms[0, b, 3]
        any_near = False
        for a in range(len(products)):
            near[a] = found = _is_near(products[a], (own[0, a], own[1, a], own[2, a], own[3, a]), other)
            any_near |= found
        for a in range(start, min(b, stop) if any_near else start):
            if near[a - start] and _stays_near(stages, terms, a, b, products[a - start]):
                if n_found < pairs.shape[0]:
                    pairs[n_found, 0], pairs[n_found, 1] = a, b
                n_found += 1
    return n_found


@njit(cache=True)
def _stays_near(stages: Ints, terms: Floats, a: int, b: int, first_product: int) -> bool:
    product = np.int64(first_product)
    for stage in range(1, stages.shape[0]):
        for word in range(stages.shape[3]):  # a constant here would be unrolled, not vectorised
            both = stages[stage, a, 0, word] & stages[stage, b, 0, word]
            product += popcount(both) - 2 * popcount(both & (stages[stage, a, 1, word] ^ stages[stage, b, 1, word]))
        if not _is_near(product, terms[stage, a], terms[stage, b]):
            return False
    return True


@njit(cache=True, inline="always")
def _is_near(product: Any, one: Any, other: Any) -> bool:
    """Whether two people, each given by their `_screen_terms`, may yet turn out to be relatives."""
    inflation = one[1] * other[1]
    excess = one[0] + other[0] - 2 * product * inflation - min(one[2], other[2])
    return excess * abs(excess) < max(one[3], other[3]) * inflation
