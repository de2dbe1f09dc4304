"""The annotations that are about no variant of the genotypes, counted by kind of variant."""

import logging
from collections import Counter

from diggof.arrays import Ints
from diggof.genome.alleles import DASH, UNKNOWN_KIND, kind_of
from diggof.genome.chromosomes import STANDARD, normalise
from diggof.genome.names import chromosome_of, parse_id
from diggof.genome.variant_index import VariantIndex
from diggof.io.annotation.layouts import Layout
from diggof.io.tables.reader import Table
from diggof.io.tables.values import show

log = logging.getLogger(__name__)

_EXAMPLES = 2
_LONGER = "variant of several bases"  # VEP's table does not tell an insertion from other changes of two bases


class Unmatched:
    """A whole kind that goes unmatched, such as the indels, shows that the two files spell it differently."""

    def __init__(self, file: Layout, index: VariantIndex) -> None:
        self._file = file
        self._elsewhere = set(STANDARD).difference(index.chromosomes)
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, dict[str, None]] = {}
        self._total = 0

    def add(self, table: Table, rows: Ints) -> None:
        """These rows of the table are unmatched. Chromosomes that the genotypes lack are no surprise."""
        self._total += len(table)
        if not len(rows):
            return
        where, table = self._file.locator, table.take(rows)
        for row, name in enumerate(where.names(table)):
            chrom, kind = self._describe(table, row, name)
            if chrom in self._elsewhere or kind is None:
                continue
            self._counts[kind] += 1
            if len(examples := self._examples.setdefault(kind, {})) < _EXAMPLES:
                apart = where.alt is not None and where.ref is None
                examples[f"{name} {table.columns[where.alt or 0][row]}" if apart else name] = None

    def warn(self) -> None:
        if self._counts:
            counts = self._counts.most_common()
            kinds = (f"{count:,} for {_plural(kind)} ({show(self._examples[kind])})" for kind, count in counts)
            log.warning(
                f"{self._counts.total():,} of the {self._total:,} annotations in {self._file.header.path.name} match "
                f"no variant of the genotypes: {'; '.join(kinds)}. If the genotypes hold these variants, masks lose "
                "them: normalise both files alike, as with `bcftools norm -m- -f`."
            )

    def _describe(self, table: Table, row: int, name: str) -> tuple[str | None, str | None]:
        """The chromosome, if the row tells it, and the kind. An ALT that stands for no variant has none."""
        where, cells = self._file.locator, table.columns
        alt = "" if where.alt is None else cells[where.alt][row].partition(",")[0]
        chrom = chromosome_of(name) if where.chrom is None else normalise(cells[where.chrom][row])
        if where.ref is not None:
            return chrom, None if alt in ("*", ".", "<*>", "<NON_REF>") else kind_of(cells[where.ref][row], alt)
        place = "" if where.location is None else cells[where.location][row]
        chrom = normalise(place.partition(":")[0]) if place else chrom
        if (key := parse_id(name)) and key.ref:
            return chrom, kind_of(key.ref, alt if alt in key.alts else key.alts[0])
        if alt == DASH or (place and "-" not in place):
            return chrom, kind_of("N", alt)
        return chrom, _LONGER if place else UNKNOWN_KIND


def _plural(kind: str) -> str:
    return kind.replace("variant", "variants") if "variant" in kind else f"{kind}s"
