"""The columns by which a table with a header says which variant each row is about."""

from dataclasses import astuple, dataclass
from typing import Self

import numpy as np

from diggof.arrays import Ints
from diggof.genome.alleles import DASH, alts_named, is_sequence, is_symbolic
from diggof.genome.matches import Fit, Found, join
from diggof.genome.variant_index import VariantIndex
from diggof.io.annotation.vep import by_location, has_locations
from diggof.io.tables.reader import Header, Table
from diggof.io.tables.values import MISSING, to_position

ID_NAMES = (
    *("ID", "SNP", "rsid", "SNPID", "SNP_ID", "variant_id", "variant", "varid"),
    *("marker", "MarkerID", "MarkerName", "Uploaded_variation"),
)
CHROM_NAMES = ("CHROM", "CHR", "chromosome", "contig", "seqnames", "chromosome_name", "chromosome/scaffold name")
_POS_NAMES = ("POS", "position", "BP", "base_pair_location")
_REF_NAMES = ("REF", "reference", "other_allele", "A2", "allele2")
_ALT_NAMES = ("ALT", "alternate", "effect_allele", "A1", "allele1")
LOCATING_NAMES = ID_NAMES + CHROM_NAMES + _POS_NAMES + _REF_NAMES + _ALT_NAMES


@dataclass(frozen=True)
class Locator:
    """Rows go by `chrom`, `pos`, `ref` and `alt`; by VEP's `location`; by `id`; or by `chrom` and `pos`.

    Where there is no `ref`, `alt` chooses among the variants that share an ID or a position.
    """

    id: int | None = None
    chrom: int | None = None
    pos: int | None = None
    ref: int | None = None
    alt: int | None = None
    end: int | None = None
    location: int | None = None

    @classmethod
    def of(cls, header: Header) -> Self | None:
        """Alleles come before IDs, which the ALTs of one site share."""
        chrom, pos, ref, alt = (header.find(*names) for names in (CHROM_NAMES, _POS_NAMES, _REF_NAMES, _ALT_NAMES))
        name, allele, location = header.find(*ID_NAMES), header.find("Allele"), header.find("Location")
        start = header.find("Start") if pos is None and name is None else pos  # it may count from 0, so IDs are safer
        if None not in (chrom, start, ref, alt):
            return cls(chrom=chrom, pos=start, ref=ref, alt=alt, end=header.find("End"))
        if allele is not None and location is not None and has_locations(header, location):
            return cls(id=name, alt=allele, location=location)
        alt = alt if allele is None else allele
        if name is not None:
            return cls(id=name, alt=alt)
        return None if chrom is None or pos is None else cls(chrom=chrom, pos=pos, alt=alt)

    @property
    def columns(self) -> list[int]:
        return [column for column in astuple(self) if column is not None]

    def names(self, table: Table) -> list[str]:
        """A name for each row, as `VariantIndex.by_name` reads them."""
        if self.id is not None or self.location is not None:
            return table.columns[self.id if self.id is not None else self.location or 0]
        key = [self.chrom, self.pos, *([] if self.ref is None else [self.ref, self.alt])]
        return list(map(":".join, zip(*(table.columns[column] for column in key if column is not None), strict=True)))

    def find(self, table: Table, index: VariantIndex) -> Found:
        """The variants of the table's rows. A row with ALT "C,G" is about both."""
        if self.alt is None or "," not in "".join(alts := table.columns[self.alt]):
            return self._find(table, index)
        source = np.repeat(np.arange(len(alts)), [alt.count(",") + 1 for alt in alts])
        return self._find(table.take(source).with_columns({self.alt: ",".join(alts).split(",")}), index).of(source)

    def _find(self, table: Table, index: VariantIndex) -> Found:
        cells = table.columns
        if self.location is not None and self.alt is not None:
            ids = [""] * len(table) if self.id is None else cells[self.id]
            found = by_location(index, ids, cells[self.location], cells[self.alt])
            rest = found.unanswered(len(table))  # their positions may be of another build
            named = _with_allele(index.by_name([ids[row] for row in rest.tolist()]).of(rest), cells[self.alt], index)
            return join([found, named])
        if self.chrom is None or self.pos is None:
            found = index.by_name(self.names(table))
        elif self.ref is None or self.alt is None:
            found = index.by_position(cells[self.chrom], table.positions(self.pos))
        else:
            refs, alts = cells[self.ref], cells[self.alt]
            pos, ends = self._extents(table, table.positions(self.pos), refs, alts)
            ordered = table.header.find(*_REF_NAMES[:2]) is not None
            return index.by_key(cells[self.chrom], pos, refs, alts, ends=ends, ordered=ordered, placed=ends is not None)
        return found if self.alt is None else _with_allele(found, cells[self.alt], index)

    def _extents(self, table: Table, pos: Ints, refs: list[str], alts: list[str]) -> tuple[Ints, Ints | None]:
        """The positions and the ends of symbolic alleles.

        ANNOVAR starts an insertion on the base before it. VEP's input starts it on the base after, and ends it
        on the base before.
        """
        if self.end is None:
            return pos, None
        ends = np.zeros(len(table), np.int64)
        for row in (row for row, (ref, alt) in enumerate(zip(refs, alts, strict=True)) if ref == DASH or "<" in alt):
            end = to_position(table.columns[self.end][row]) or 0
            if is_symbolic(alts[row]):
                ends[row] = end
            else:
                pos[row] = min(pos[row], end or pos[row]) + 1
        return pos, ends


def _with_allele(found: Found, alleles: list[str], index: VariantIndex) -> Found:
    """Of the variants found for each row, those that the row's allele fits best."""
    pairs = zip(found.asked.tolist(), index.changes.alleles(found.rows), strict=True)
    fits = np.array([_fit(alleles[row].upper(), *pair) for row, pair in pairs], dtype=np.int64)
    best = np.full(len(alleles), Fit.OTHER_ALLELE, dtype=np.int64)
    np.minimum.at(best, found.asked, fits)
    return Found(found.asked, found.rows, np.maximum(found.fits, fits)).only(fits == best[found.asked])


def _fit(allele: str, ref: str, alt: str) -> Fit:
    """Alleles that are missing, or coded as 1 and 2 or as I and D, contradict nothing."""
    if allele == alt or allele in MISSING or not all(is_sequence(a) or is_symbolic(a) for a in (ref, alt)):
        return Fit.LITERAL
    if alts_named(ref, (alt,), allele, trimmed=True):
        return Fit.RESPELT
    return Fit.SWAPPED if alts_named(alt, (ref,), allele, trimmed=True) else Fit.OTHER_ALLELE
