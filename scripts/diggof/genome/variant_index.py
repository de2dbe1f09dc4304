"""Finding variants by ID, or by position and alleles."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.genome.alleles import DASH, order_matters, same_change
from diggof.genome.changes import ChangeIndex
from diggof.genome.chromosomes import UNPLACED, normalise, sort_key
from diggof.genome.matches import Fit, Found, Matches, expand_ranges, join, literal, unrivalled
from diggof.genome.names import at_anchor, parse_id, parse_rsid, split_ids
from diggof.genome.places import place_keys


class VariantIndex:
    """Look-ups in a frame of chrom, pos, id, effect_allele and other_allele, and perhaps end and ref_known.

    Each index is built on first use.
    """

    def __init__(self, variants: pd.DataFrame) -> None:
        self.variants = variants
        codes, names = pd.factorize(variants["chrom"])
        spelt = [normalise(name) for name in names]
        self.chromosomes = sorted(set(spelt), key=sort_key)
        self._numbers = {name: number for number, name in enumerate(self.chromosomes)}
        numbers = np.array([self._numbers[name] for name in spelt], dtype=np.int64)
        self.chromosome_numbers = numbers[codes]
        self.places = place_keys(numbers[codes], np.maximum(variants["pos"].to_numpy(np.int64), 0))

    def place(self, chroms: Sequence[str], pos: Ints) -> Ints:
        """One integer for a chromosome and a position, in genome order; negative if no variant can be there."""
        numbers = {name: self._numbers.get(normalise(name), -1) for name in set(chroms)}
        numbers |= {name: -1 for name in numbers if normalise(name) == UNPLACED}
        return place_keys(np.array([numbers[name] for name in chroms], dtype=np.int64), pos)

    @cached_property
    def order(self) -> Ints:
        """Rows in genome order. Ties go by the sorted alleles, so that it does not matter which is counted."""
        order = np.argsort(self.places, kind="stable")
        same = np.diff(self.places[order]) == 0
        tied = np.flatnonzero(np.append(same, False) | np.append(False, same)) if same.any() else order[:0]
        rows = order[tied]
        sides = (self.variants[column].iloc[rows].tolist() for column in ("effect_allele", "other_allele"))
        alleles = np.array([allele.upper() for side in sides for allele in side], dtype=object)
        ranks = pd.factorize(alleles, sort=True)[0].reshape(2, -1)
        order[tied] = rows[np.lexsort((ranks.max(axis=0), ranks.min(axis=0), self.places[rows]))]
        return order

    @cached_property
    def changes(self) -> ChangeIndex:
        return ChangeIndex(self.places, self.variants["other_allele"], self.variants["effect_allele"])

    def between(self, chroms: Sequence[str], first: Ints, last: Ints) -> Matches:
        """The variants whose position is within each range, ends included."""
        low = np.searchsorted(self._sorted_places, self.place(chroms, first), "left")
        high = np.searchsorted(self._sorted_places, self.place(chroms, last), "right")
        asked, ranks = expand_ranges(low, np.maximum(high, low))
        return Matches(asked, self.order[ranks])

    def by_name(self, names: Sequence[str]) -> Found:
        """By ID; failing that by the position and alleles that the name spells, or by each ID that it joins."""
        found = literal(self.by_id(names))
        for search in (self._by_spelling, self._by_anchor, self._by_rsid, self._by_parts):
            if len(rest := found.unanswered(len(names))):
                found = join([found, search([names[place] for place in rest.tolist()]).of(rest)])
        return found

    def by_id(self, names: Sequence[str]) -> Matches:
        """A variant with several IDs, as in `rs1;rs2`, answers to each of them too."""
        ids, rows, starts = self._ids
        lowered = [name.lower() if name.startswith(("RS", "Rs")) and name not in ids else name for name in names]
        codes = ids.get_indexer(pd.Index(lowered, dtype=object))
        known = np.flatnonzero((codes >= 0) & ~np.isin(codes, ids.get_indexer([".", ""])))
        owner, places = expand_ranges(starts[codes[known]], starts[codes[known] + 1])
        return Matches(known[owner], rows[places])

    def by_position(self, chroms: Sequence[str], pos: Ints) -> Found:
        """Every variant at each position."""
        return literal(self.between(chroms, np.maximum(pos, 1), pos))

    def by_key(
        self,
        chroms: Sequence[str],
        pos: Ints,
        refs: Sequence[str],
        alts: Sequence[str],
        *,
        ends: Ints | None = None,
        ordered: bool = False,
        placed: bool = False,
    ) -> Found:
        """By position and alleles in either order, or by position alone where the alleles are empty.

        `ends` tell symbolic alleles apart, and are 0 where unknown. `ordered` says that `refs` are the reference
        genome's. An insertion written with a dash lies before `pos`, as in VEP; unless that is sure (`placed`),
        it is next looked for after `pos`, as in ANNOVAR.
        """
        found = self.changes.find(np.where(pos > 0, self.place(chroms, pos), -1), refs, alts)
        if ends is not None and "end" in self.variants:
            mine, theirs = self.variants["end"].to_numpy()[found.rows], ends[found.asked]
            found = found.only((mine == theirs) | (mine == 0) | (theirs == 0))
        if ordered:
            found = found.only(~self.is_opposite(found))
        parts = [found.only(unrivalled(found.asked, found.fits))]
        rest = found.unanswered(len(pos)).tolist()
        if bare := [place for place in rest if not refs[place] and not alts[place]]:
            parts.append(self.by_position([chroms[place] for place in bare], pos[bare]).of(np.array(bare)))
        if not placed and (dashed := [place for place in rest if refs[place] == DASH]):
            chroms, refs, alts = ([cells[place] for place in dashed] for cells in (chroms, refs, alts))
            later = self.by_key(chroms, pos[dashed] + 1, refs, alts, ordered=ordered, placed=True)
            parts.append(later.of(np.array(dashed)))
        return join(parts)

    def is_opposite(self, found: Found) -> Bools:
        """Which pairs take an insertion for a deletion, or the reverse, in genotypes that name the REF allele."""
        opposite = found.fits == Fit.SWAPPED
        opposite &= self.variants["ref_known"].to_numpy(bool)[found.rows] if "ref_known" in self.variants else False
        opposite[opposite] = [order_matters(*pair) for pair in self.changes.alleles(found.rows[opposite])]
        return np.asarray(opposite)

    def keys(self, rows: Ints) -> list[str]:
        """These variants as chrom:pos:allele:allele, with the end of a symbolic allele."""
        some = self.variants.iloc[rows]
        keys = some[["chrom", "pos", "other_allele", "effect_allele"]].itertuples(index=False)
        ends = some["end"].tolist() if "end" in some else [0] * len(some)
        return [":".join(map(str, [*key, end] if end else key)) for key, end in zip(keys, ends, strict=True)]

    def examples(self) -> list[str]:
        """How the first variants can be named, for a message."""
        ids = self.variants["id"].iloc[:2].tolist()
        pairs = zip(ids, self.keys(np.arange(len(ids))), strict=True)
        return [name for pair in pairs for name in pair if name != "."]

    def _by_spelling(self, names: Sequence[str]) -> Found:
        keys = [
            (place, key.chrom, key.pos, key.ref, alt, key.end)
            for place, key in enumerate(map(parse_id, names))
            if key
            for alt in key.alts or ("",)
        ]
        if not keys:
            return literal(self.by_id([]))
        asked, chroms, pos, refs, alts, ends = zip(*keys, strict=True)
        return self.by_key(chroms, np.array(pos), refs, alts, ends=np.array(ends)).of(np.array(asked))

    def _by_anchor(self, names: Sequence[str]) -> Found:
        return self._by_spelling(list(map(at_anchor, names)))

    def _by_rsid(self, names: Sequence[str]) -> Found:
        keys = [parse_rsid(name) or ("", "", "") for name in names]
        asked, rows = self.by_id([key[0] for key in keys])
        held = self.changes.alleles(rows) if len(rows) else []
        fits = np.array([_fit(keys[place][1:], pair) for place, pair in zip(asked.tolist(), held, strict=True)], int)
        return Found(asked, rows, fits).only((fits < Fit.OTHER_ALLELE) & unrivalled(asked, fits))

    def _by_parts(self, names: Sequence[str]) -> Found:
        joined = [(place, name) for place, name in enumerate(names) if ";" in name or "," in name or "&" in name]
        parts = [(place, part) for place, name in joined for part in split_ids(name) if part != name]
        return self.by_name([part for _, part in parts]).of(np.array([place for place, _ in parts], dtype=np.int64))

    @cached_property
    def _sorted_places(self) -> Ints:
        return self.places[self.order]

    @cached_property
    def _ids(self) -> tuple[pd.Index, Ints, Ints]:
        """The distinct IDs, the rows sorted by ID, and where each ID starts among those."""
        names = self.variants["id"].to_numpy(object)
        joined = [row for row, name in enumerate(names.tolist()) if ";" in name]
        parts = [(row, part) for row in joined for part in split_ids(names[row])]
        rows = np.append(np.arange(len(names)), np.array([row for row, _ in parts], dtype=np.int64))
        codes, ids = pd.factorize(np.append(names, np.array([part for _, part in parts], dtype=object)))
        starts = np.append(0, np.cumsum(np.bincount(codes, minlength=len(ids))))
        return pd.Index(ids, dtype=object), rows[np.argsort(codes, kind="stable")], starts


def _fit(asked: tuple[str, str], held: tuple[str, str]) -> Fit:
    if same_change(asked, held, None):
        return Fit.RESPELT
    return Fit.SWAPPED if same_change(asked, held[::-1], None) else Fit.OTHER_ALLELE
