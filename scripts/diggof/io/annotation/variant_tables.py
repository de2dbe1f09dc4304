"""The columns by which a table with a header says which variant each row is about."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from diggof.genome.variant_index import Matches, VariantIndex
from diggof.io.tables.reader import Header, Table

ID_NAMES = (
    *("ID", "SNP", "rsid", "SNPID", "SNP_ID", "variant_id", "variant", "varid"),
    *("marker", "MarkerID", "MarkerName", "Uploaded_variation"),
)
CHROM_NAMES = (
    "CHROM",
    "CHR",
    "chromosome",
    "contig",
    "seqnames",
    "chromosome_name",
    "chromosome/scaffold name",
)
_POS_NAMES = ("POS", "position", "BP", "base_pair_location")
_REF_NAMES = ("REF", "reference", "other_allele", "A2", "allele2")
ALT_NAMES = ("ALT", "alternate", "effect_allele", "A1", "allele1")
LOCATING_NAMES = ID_NAMES + CHROM_NAMES + _POS_NAMES + _REF_NAMES + ALT_NAMES


@dataclass(frozen=True)
class Locator:
    """`columns` are (ID,), (chrom, pos) or (chrom, pos, ref, alt)."""

    columns: tuple[int, ...]

    @classmethod
    def of(cls, header: Header, *, by_position: bool = False) -> Self | None:
        """Alleles come before IDs, which the ALTs of one site share. `by_position` lets a position suffice."""
        key = [header.find(*names) for names in (CHROM_NAMES, _POS_NAMES, _REF_NAMES, ALT_NAMES)]
        for columns in (key, [header.find(*ID_NAMES)], key[:2] if by_position else [None]):
            if None not in columns:
                return cls(tuple(column for column in columns if column is not None))
        return None

    def names(self, table: Table) -> list[str]:
        return list(map(":".join, zip(*(table.columns[column] for column in self.columns), strict=True)))

    def find(self, table: Table, index: VariantIndex) -> Matches:
        """The variants of the table's rows. A row with ALT "C,G" is about both."""
        if len(self.columns) == 1:
            return index.by_name(table.columns[self.columns[0]])
        chroms, pos = table.columns[self.columns[0]], table.positions(self.columns[1])
        refs, alts = [table.columns[column] for column in self.columns[2:]] or [[""] * len(table)] * 2
        if "," not in "".join(alts):
            return index.by_key(chroms, pos, refs, alts)
        source = np.repeat(np.arange(len(alts)), [alt.count(",") + 1 for alt in alts])
        chroms, refs = ([cells[row] for row in source.tolist()] for cells in (chroms, refs))
        asked, rows = index.by_key(chroms, pos[source], refs, ",".join(alts).split(","))
        return Matches(source[asked], rows)
