"""Finding variants by what they change, however their alleles are padded or anchored."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Ints
from diggof.genome.alleles import Change, is_symbolic, placements
from diggof.genome.matches import Fit, Found, Matches, expand_ranges


def allele_pairs(refs: Any, alts: Any) -> tuple[Ints, list[tuple[str, str]]]:
    """Two columns of alleles as their distinct pairs, and the number of each row's pair."""
    (ref_codes, ref_names), (alt_codes, alt_names) = pd.factorize(refs), pd.factorize(alts)
    codes, pairs = pd.factorize(ref_codes.astype(np.int64) * len(alt_names) + alt_codes)
    first, second = np.divmod(pairs, max(len(alt_names), 1))
    return codes, list(zip(ref_names[first].tolist(), alt_names[second].tolist(), strict=True))


class ChangeIndex:
    """Every placement of every variant, in genome order. `places` are as `place_keys` gives them."""

    def __init__(self, places: Ints, refs: Any, alts: Any) -> None:
        self._places = places
        self._codes, pairs = allele_pairs(refs, alts)
        self._pairs = [(ref.upper(), alt.upper()) for ref, alt in pairs]
        self._pair_numbers = {pair: number for number, pair in enumerate(self._pairs)}
        rows, which, changes = _spread(self._codes, self._pairs)
        self._numbers: dict[tuple[str, str], int] = {}
        numbers = np.array([self._numbers.setdefault(change[1:], len(self._numbers)) for change in changes], np.int32)
        starts = places[rows] + _offsets(changes)[which]
        order = np.argsort(starts, kind="stable")
        self._starts, self._rows, self._changes = starts[order], rows[order], numbers[which][order]

    def alleles(self, rows: Ints) -> list[tuple[str, str]]:
        """The other allele and the effect allele of these variants, in capitals."""
        return [self._pairs[code] for code in self._codes[rows].tolist()]

    def between(self, first: Ints, last: Ints) -> Matches:
        """The variants whose change can begin within each range of places."""
        asked, ranks = self._ranks(first, last)
        return Matches(*np.divmod(np.unique(asked * len(self._places) + self._rows[ranks]), len(self._places)))

    def find(self, places: Ints, refs: Sequence[str], alts: Sequence[str]) -> Found:
        """The variants that make each of these changes, or its reverse."""
        codes, pairs = allele_pairs(np.array(refs, dtype=object), np.array(alts, dtype=object))
        source, which, changes = _spread(codes, pairs)
        starts = places[source] + _offsets(changes)[which]
        hits, ranks = self._ranks(starts, starts)
        asked, rows, which = source[hits], self._rows[ranks], which[hits]
        numbers = [[self._numbers.get(key, -1) for key in ((a, b), (b, a))] for _, a, b in changes]
        same, reverse = self._changes[ranks] == np.array(numbers, np.int64).reshape(-1, 2)[which].T
        spelt = np.array([self._pair_numbers.get((ref.upper(), alt.upper()), -1) for ref, alt in pairs], np.int64)
        as_written = (spelt[codes[asked]] == self._codes[rows]) & (places[asked] == self._places[rows])
        fits = np.where(as_written, Fit.LITERAL, np.where(same, Fit.RESPELT, Fit.SWAPPED))
        found = Found(asked, rows, fits).only(same | reverse)
        return found.only(np.unique(found.asked * len(self._places) + found.rows, return_index=True)[1])

    def _ranks(self, first: Ints, last: Ints) -> tuple[Ints, Ints]:
        low, high = np.searchsorted(self._starts, first, "left"), np.searchsorted(self._starts, last, "right")
        return expand_ranges(low, np.where(first < 0, low, np.maximum(low, high)))


def _spread(codes: Ints, pairs: list[tuple[str, str]]) -> tuple[Ints, Ints, list[Change]]:
    """For each placement of each row's pair: the row, and the placement's number in the list."""
    each = [_placements(*pair) for pair in pairs]
    bounds = np.append(0, np.cumsum([len(some) for some in each], dtype=np.int64))
    return *expand_ranges(bounds[codes], bounds[codes + 1]), [change for some in each for change in some]


def _placements(ref: str, alt: str) -> tuple[Change, ...]:
    """The base before a symbolic allele is no part of it, and some callers write it as N."""
    if is_symbolic(ref) != is_symbolic(alt):
        return (Change(0, *(allele.upper() if is_symbolic(allele) else "" for allele in (ref, alt))),)
    return placements(ref, alt)


def _offsets(changes: list[Change]) -> Ints:
    return np.array([change.pos for change in changes], np.int64)
