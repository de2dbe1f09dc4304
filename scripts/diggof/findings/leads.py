"""The variant that leads a locus, and the LD of its neighbours with it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from diggof.arrays import Floats, Ints
from diggof.findings.loci import FLANK
from diggof.model.interface import NullModel
from diggof.scores.dosages import Cohort, DenseDosages, marker_block
from diggof.scores.record import COLLAPSED_ID, NO_VARIANT
from diggof.scores.variants import score_block

_CANDIDATES = 50
_SHARE_EXPLAINED = 0.5  # of a top variant's z, for a stronger variant to be taken for the same signal
_PEOPLE, _COPIES = (
    2000,
    300,
)  # LD is taken from this many people, or enough for this many of the lead's alleles
_GRID = 150, 40  # of a regional plot, whose cells show one variant each
_STRONGEST_POINTS = 100
_CALLS_AT_ONCE = 1 << 22


@dataclass(frozen=True)
class Marker:
    """A variant, or the rare variants of one gene collapsed."""

    variant: int  # its number, or NO_VARIANT
    name: str
    chrom: str
    pos: int
    z: float
    parts: tuple[int, ...] = ()  # the variants that are collapsed


@dataclass(frozen=True)
class ScoredVariants:
    """One trait's variants with a score."""

    cohort: Cohort
    table: pd.DataFrame  # by number: id, chrom, pos, row, haploid, and the columns of `VariantScores`
    sided: int
    collapse_mac: float  # a variant this rare leads no locus
    saddlepoint: bool

    def strength(self, z: Any) -> Any:
        return np.abs(z) if self.sided == 2 else z

    def heights(self, z: Any) -> Any:
        """−log10 p."""
        return -(special.log_ndtr(-self.strength(z)) + math.log(self.sided)) / math.log(10)

    def marker(self, variant: int) -> Marker:
        name, chrom, pos, z = (self.table.at[variant, column] for column in ("id", "chrom", "pos", "z"))
        return Marker(variant, name, chrom, int(pos), float(z))

    def collapsed(self, variants: Ints) -> Marker:
        """The marker that these variants make, placed at the middle one."""
        table, parts = self.table.loc[variants], tuple(variants.tolist())
        model: NullModel = self.cohort.model.null(set(table["chrom"]), x_linked=bool(table["haploid"].any()))
        z = score_block(model, marker_block(self._largest_minor(parts)), saddlepoint=self.saddlepoint)[2][0]
        middle = table.iloc[len(table) // 2]
        return Marker(NO_VARIANT, COLLAPSED_ID, middle["chrom"], int(middle["pos"]), float(z), parts)

    def dosages(self, marker: Marker) -> Floats:
        """Of the trait's people, NaN where missing."""
        return self._largest_minor(marker.parts) if marker.parts else self.cohort.read(self._rows([marker.variant]))[0]

    def lead(self, tops: list[Marker], start: int, end: int) -> Marker:
        """The strongest of the genes' top markers, or a stronger variant nearby that accounts for one of them.

        A causal variant between genes would otherwise leave part of its signal in every gene that tags it.
        """
        best = max(tops, key=lambda top: self.strength(top.z))
        near = self._near(best.chrom, start, end) if best.pos else self.table[:0]
        near = near[(self.strength(near["z"]) > self.strength(best.z)) & ~(near["mac"] <= self.collapse_mac)]
        near = near.loc[self.strength(near["z"]).nlargest(_CANDIDATES).index]
        explains = np.zeros(len(near), bool)
        for top in dict.fromkeys(tops) if len(near) else ():
            explains |= np.abs(self._r(top, near) * near["z"].to_numpy()) >= _SHARE_EXPLAINED * abs(top.z)
        return self.marker(near.index[explains][0]) if explains.any() else best

    def points(self, lead: Marker, start: int, end: int) -> pd.DataFrame:
        """The lead, then the variants of its region, less those that would lie under others: id, pos, mlog10p, r2."""
        near = self._near(lead.chrom, start, end)
        near = near[near.index != lead.variant]
        heights, pos = self.heights(near["z"].to_numpy()), near["pos"].to_numpy()
        across = (pos - (start - FLANK)) * _GRID[0] // (end - start + 2 * FLANK)
        up = (heights * _GRID[1] / max(heights.max(initial=1), self.heights(lead.z))).astype(int)
        order = np.argsort(-heights, kind="stable")
        firsts = order[np.unique((up * (_GRID[0] + 1) + across)[order], return_index=True)[1]]
        shown = np.union1d(firsts, order[:_STRONGEST_POINTS])
        r2 = np.square(self._r(lead, near.iloc[shown]))
        return pd.DataFrame(
            {
                "id": [lead.name, *near["id"].iloc[shown]],
                "pos": np.append(lead.pos, pos[shown]),
                "mlog10p": np.append(self.heights(lead.z), heights[shown]).astype(np.float32),
                "r2": np.append(1, r2).astype(np.float32),
            }
        )

    @cached_property
    def _by_chromosome(self) -> dict[str, Ints]:
        """The places in `table` of each chromosome's placed variants, in order of position."""
        pos, usable = self.table["pos"].to_numpy(), np.isfinite(self.table["z"].to_numpy())
        return {
            str(chrom): placed[np.argsort(pos[placed], kind="stable")]
            for chrom, places in self.table.groupby("chrom", observed=True).indices.items()
            for placed in [places[usable[places] & (pos[places] > 0)]]
        }

    def _near(self, chrom: str, start: int, end: int) -> pd.DataFrame:
        places = self._by_chromosome[chrom]
        first, stop = self.table["pos"].to_numpy()[places].searchsorted([start - FLANK, end + FLANK + 1])
        return self.table.iloc[places[first:stop]]

    def _rows(self, variants: Any) -> Ints:
        return self.table["row"].loc[list(variants)].to_numpy()

    def _largest_minor(self, parts: tuple[int, ...]) -> Floats:
        return self.cohort.select(self._rows(parts)).largest_minor(self.table["freq"].loc[list(parts)].to_numpy())

    def _r(self, marker: Marker, others: pd.DataFrame) -> Floats:
        """The plain correlation of genotypes. NaN for a variant that none of the people used for it carries."""
        dosages, model, rows = self.dosages(marker), self.cohort.model, others["row"].to_numpy()
        copies = min(np.nansum(dosages), np.nansum(2 - dosages))
        step = max(int(min(len(dosages) / _PEOPLE, copies / _COPIES)), 1)
        own, r = DenseDosages(dosages[None, ::step]).block[0], np.empty(len(rows))
        size = max(_CALLS_AT_ONCE // len(own), 1)
        for first in range(0, len(rows), size):
            read = self.cohort.genotypes.read(rows[first : first + size], model.people[::step], model.males)
            block = DenseDosages(read).block
            lengths = np.linalg.norm(block, axis=1) * np.linalg.norm(own)
            r[first : first + size] = block @ own / np.where(lengths > 1e-9, lengths, np.nan)
        return r
