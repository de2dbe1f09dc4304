"""Finding variants by ID, or by position and alleles."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.genome.chromosomes import STANDARD, UNPLACED, normalise, sort_key

_ALLELE = r"([A-Za-z]+|\*|-|<[^>]+>|\d)"
_KEY = re.compile(rf"([^:\s]+?)[:_-](\d{{1,10}})(?:[:_-]{_ALLELE}[:_/-]{_ALLELE})?")
_POSITION_BITS = 34


class Matches(NamedTuple):
    """Pairs of what was asked for and a variant's row. Either may occur more than once."""

    asked: Ints
    rows: Ints


def expand_ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """For every integer in every range `first[i]:stop[i]`, that i and the integer."""
    sizes = stop - first
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)


def key_chromosome(name: str) -> str | None:
    """The chromosome of a name such as 1:500:A:C. None for other names."""
    match = _KEY.fullmatch(name)
    return normalise(match[1]) if match and (match[3] or normalise(match[1]) in STANDARD) else None


class VariantIndex:
    """Look-ups in a frame of chrom, pos, id, effect_allele and other_allele. Each index is built on first use."""

    def __init__(self, variants: pd.DataFrame) -> None:
        self.variants = variants
        codes, names = pd.factorize(variants["chrom"])
        spelt = [normalise(name) for name in names]
        self.chromosomes = sorted(set(spelt), key=sort_key)
        self._numbers = {name: number for number, name in enumerate(self.chromosomes)}
        numbers = np.array([self._numbers[name] for name in spelt], dtype=np.int64)
        self.chromosome_numbers = numbers[codes]
        self.places = (numbers[codes] << _POSITION_BITS) + np.maximum(variants["pos"].to_numpy(np.int64), 0)

    def place(self, chroms: Sequence[str], pos: Ints) -> Ints:
        """One integer for a chromosome and a position, in genome order; negative if no variant can be there."""
        numbers = {name: self._numbers.get(normalise(name), -1) for name in set(chroms)}
        return (np.array([numbers[name] for name in chroms], dtype=np.int64) << _POSITION_BITS) + pos

    @staticmethod
    def unplace(places: Ints) -> tuple[Ints, Ints]:
        """Back to numbers in `chromosomes`, and positions."""
        return np.divmod(places, 1 << _POSITION_BITS)

    @cached_property
    def order(self) -> Ints:
        """Rows in genome order. Ties go by the sorted alleles, so that it does not matter which is counted."""
        order = np.argsort(self.places, kind="stable")
        same = np.diff(self.places[order]) == 0
        tied = np.flatnonzero(np.append(same, False) | np.append(False, same)) if same.any() else order[:0]
        rows = order[tied]
        alleles = np.stack([self._alleles("effect_allele", rows), self._alleles("other_allele", rows)])
        ranks = pd.factorize(alleles.ravel(), sort=True)[0].reshape(2, -1)
        order[tied] = rows[np.lexsort((ranks.max(axis=0), ranks.min(axis=0), self.places[rows]))]
        return order

    @cached_property
    def sorted_places(self) -> Ints:
        return self.places[self.order]

    def by_name(self, names: Sequence[str]) -> Matches:
        """By ID; failing that as chrom:pos:allele:allele, or as chrom:pos for every variant there."""
        found = [self.by_id(names)]
        rest = np.ones(len(names), dtype=bool)
        rest[found[0].asked] = False
        keys = [(place, key) for place in np.flatnonzero(rest).tolist() if (key := _KEY.fullmatch(names[place]))]
        if keys:
            chroms, pos, refs, alts = zip(*(key.groups("") for _, key in keys), strict=True)
            asked, rows = self.by_key(chroms, np.array(pos, dtype=np.int64), refs, alts)
            found.append(Matches(np.array([place for place, _ in keys])[asked], rows))
        return Matches(*map(np.concatenate, zip(*found, strict=True)))

    def by_id(self, names: Sequence[str]) -> Matches:
        ids, rows, starts = self._ids
        lowered = [name.lower() if name.startswith(("RS", "Rs")) and name not in ids else name for name in names]
        codes = ids.get_indexer(pd.Index(lowered, dtype=object))
        known = np.flatnonzero((codes >= 0) & ~np.isin(codes, ids.get_indexer([".", ""])))
        owner, places = expand_ranges(starts[codes[known]], starts[codes[known] + 1])
        return Matches(known[owner], rows[places])

    def by_key(self, chroms: Sequence[str], pos: Ints, refs: Sequence[str], alts: Sequence[str]) -> Matches:
        """By position and alleles in either order, or by position alone where the alleles are empty."""
        placed = np.array([normalise(name) != UNPLACED for name in chroms], dtype=bool) & (pos > 0)
        places = np.where(placed, self.place(chroms, pos), -1)
        first, stop = (np.searchsorted(self.sorted_places, places, side) for side in ("left", "right"))
        asked, ranks = expand_ranges(first, stop)
        rows = self.order[ranks]
        ref, alt = (np.array([side[i].upper() for i in asked.tolist()], dtype=object) for side in (refs, alts))
        other, effect = self._alleles("other_allele", rows), self._alleles("effect_allele", rows)
        direct = ((ref == other) & (alt == effect)) | ((ref == "") & (alt == ""))
        # A:AT and AT:A are an insertion and a deletion, so the other order serves only failing this one.
        swapped = (ref == effect) & (alt == other) & ~np.isin(asked, asked[direct])
        return Matches(asked[direct | swapped], rows[direct | swapped])

    def has_allele(self, rows: Ints, alleles: Sequence[str]) -> Bools:
        """Whether each of these variants has the allele beside it."""
        asked = np.array([allele.upper() for allele in alleles], dtype=object)
        found = (self._alleles("effect_allele", rows) == asked) | (self._alleles("other_allele", rows) == asked)
        return np.asarray(found, dtype=bool)

    def keys(self, rows: Ints) -> list[str]:
        """These variants as chrom:pos:allele:allele."""
        some = self.variants[["chrom", "pos", "other_allele", "effect_allele"]].iloc[rows]
        return [":".join(map(str, row)) for row in some.itertuples(index=False)]

    def examples(self) -> list[str]:
        """How the first variants can be named, for a message."""
        ids = self.variants["id"].iloc[:2].tolist()
        pairs = zip(ids, self.keys(np.arange(len(ids))), strict=True)
        return [name for pair in pairs for name in pair if name != "."]

    @cached_property
    def _ids(self) -> tuple[pd.Index, Ints, Ints]:
        """The distinct IDs, the rows sorted by ID, and where each ID starts among those."""
        codes, ids = pd.factorize(self.variants["id"].to_numpy(object), use_na_sentinel=False)
        starts = np.append(0, np.cumsum(np.bincount(codes, minlength=len(ids))))
        return pd.Index(ids, dtype=object), np.argsort(codes, kind="stable"), starts

    def _alleles(self, column: str, rows: Ints) -> Any:
        return np.array([allele.upper() for allele in self.variants[column].iloc[rows].tolist()], dtype=object)
