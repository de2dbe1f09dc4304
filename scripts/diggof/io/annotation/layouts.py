"""Any file that annotates variants, as one table whose rows are each about one allele and one gene."""

import logging
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from diggof.errors import InputError
from diggof.io.annotation import vcf
from diggof.io.annotation.annovar import GeneModel
from diggof.io.annotation.entries import PACKED_NAMES, Site, one_allele_each, spread_lists, standard_fields, unpack
from diggof.io.annotation.variant_tables import Locator
from diggof.io.annotation.vep import extra_keys, unpack_extra, whole_sites
from diggof.io.genes.names import GENE_ID_NAMES, SYMBOL_NAMES
from diggof.io.tables.reader import Header, Table, first_cells, stream_columns
from diggof.io.tables.separators import first_lines, split_loosely
from diggof.io.tables.values import fold

log = logging.getLogger(__name__)

LABEL_NAMES = ("label", "annotation", "anno", "consequence", "most_severe_consequence", "csq", "category", "effect")

_SNPSIFT = re.compile(r"(?:ANN|EFF)\[(\*|\d+)\]\.(\w+)", re.IGNORECASE)


class Layout:
    """`header` names the file's own columns, and after them those that are unpacked from these.

    `genes` are the columns that say for which gene or set a row holds. `wanted` are the columns that will be
    asked for, which decides between two annotators in one file. With no `consequences`, only they are unpacked.
    """

    def __init__(
        self, source: Header | vcf.Vcf, locator: Locator, wanted: Collection[str] = (), *, consequences: bool = True
    ) -> None:
        self._source, self.locator = source, locator
        self._own = own = source.header if isinstance(source, vcf.Vcf) else source
        self._annovar = GeneModel.of(own, wanted)
        self._packed, fields = self._choose_packed(wanted, consequences)
        self._extra = own.find("Extra") if own.find("Uploaded_variation", "Location") is not None else None
        if self._packed is not None:
            added = [f"{own.names[self._packed]}/{name}" if name in own.names else name for name in fields]
        elif self._extra is not None:
            added = extra_keys(own, self._extra)
        else:
            added = ["label"] if self._annovar else []
        self.header = replace(own, names=(*own.names, *added))
        self._added = range(len(own.names), len(self.header.names))
        # The same columns under the names that tell what they are for.
        if self._packed is not None:
            self._roles = replace(own, names=("",) * len(own.names) + fields)
        else:
            self._roles = replace(own, names=tuple(map(_role, self.header.names)))
        if self._annovar:
            self.genes = [self._annovar.gene]
        else:
            genes = {self._roles.find(*names) for names in (SYMBOL_NAMES, GENE_ID_NAMES, ["set"])}
            self.genes = sorted(column for column in genes if column is not None)
        if locator.ref is None and locator.alt is None and (allele := self._roles.find("Allele")) is not None:
            self.locator = replace(locator, alt=allele)
        self._require_even_lists()

    @property
    def is_regenie(self) -> bool:
        return not self.header.line

    def label_column(self) -> int:
        column = self._added[0] if self._annovar else self._roles.find(*LABEL_NAMES)
        if column is None:
            raise InputError(
                f'{self.header.path.name} has no column of labels, such as "annotation" or "consequence". Name '
                f"the column in the mask, as in `where: {{COLUMN: [value]}}`. {self.header.describe()}"
            )
        return column

    def stream(self, values: Collection[int]) -> Iterator[Table]:
        """The locating columns, the genes and `values`, some thousands of entries at a time."""
        site = self._site()
        columns = {*values, *self.genes, *self.locator.columns, *(site.choosers if site else [])}
        tables: Iterator[Table] = (self._entries(table, columns, values, site) for table in self._read(columns))
        if site:
            lists = [column for column in (*values, self.locator.end) if column is not None]
            tables = one_allele_each(tables, site, [c for c in lists if c not in (*self.genes, site.alt)])
        filled = (table for table in tables if len(table))
        return filled if self.locator.location is None else whole_sites(filled, self.locator.location)

    def _read(self, columns: Iterable[int]) -> Iterator[Table]:
        sources = [self._packed, self._extra, *(self._annovar.columns if self._annovar else [])]
        own = sorted({column for column in (*columns, *sources) if column is not None and column not in self._added})
        if isinstance(self._source, vcf.Vcf):
            return self._source.stream(own, "" if self._packed is None else self._own.names[self._packed])
        return stream_columns(self._source, own)

    def _entries(self, table: Table, columns: set[int], values: Collection[int], site: Site | None) -> Table:
        table = Table(self.header, table.lines, table.columns)
        added = [column for column in self._added if column in columns]
        if self._packed is not None:
            holders = [self._packed, *([vcf.INFO] if isinstance(self._source, vcf.Vcf) else [])]
            fields = {column: column - self._added[0] for column in added}
            return unpack(table, self._packed, fields, [column for column in holders if column in values])
        if self._extra is not None:
            return unpack_extra(table, self._extra, {column: self.header.names[column] for column in added})
        if self._annovar:
            return self._annovar.one_gene_each(table, self._added[0])
        choosers = site.choosers if site else [column for column in [self.locator.alt] if column is not None]
        if listing := [column for column in columns if "[*]" in self.header.names[column]]:
            return spread_lists(table, [c for c in listing if _SNPSIFT.fullmatch(self.header.names[c])], [], ",")
        for mark in ",;":
            table = spread_lists(table, [*self.genes, *choosers], values, mark)
        return table

    def _site(self) -> Site | None:
        where = self.locator
        if where.pos is None or where.ref is None or where.alt is None:
            return None
        allele, number, change = map(self._roles.find, ("Allele", "ALLELE_NUM", "dna_change"))
        from_vep = self._roles.find("Consequence") is not None
        fields = range(len(self.header.names)) if self._packed is None else self._added
        return Site(where.pos, where.ref, where.alt, allele, number, change, fields, from_vep and change is None)

    def _choose_packed(self, wanted: Collection[str], consequences: bool) -> tuple[int | None, tuple[str, ...]]:
        """The column, such as CSQ, to unpack, and its fields."""
        own, packed = self._own, _packed_fields(self._source, wanted if consequences else None)
        lacking = {fold(name) for name in wanted if own.find(name) is None}
        asked = {fold(name) for name in wanted}
        ranks = {}
        for key, fields in packed.items():
            named = len(lacking & set(map(fold, fields))) + sum(name.partition("/")[0] == fold(key) for name in asked)
            labelled = not set(LABEL_NAMES).isdisjoint(map(fold, fields))
            in_annovar = self._annovar and asked & {fold(own.names[column]) for column in self._annovar.columns}
            if named or (consequences and labelled and not in_annovar):
                ranks[key] = named, labelled, key == "CSQ"
        if not ranks:
            return None, ()
        self._annovar, key = None, max(ranks, key=ranks.__getitem__)
        if len(ranks) > 1:
            log.info(f"{own.path.name} holds {' and '.join(ranks)}, of which {key} is used.")
        return own.names.index(key), packed[key]

    def _require_even_lists(self) -> None:
        own = self._own
        if any("[*]" in name for name in own.names):
            for number, line in first_lines(own.path):
                if number > own.line and any(split_loosely(line, own.separator)[len(own.names) :]):
                    raise InputError(
                        f"{own.path.name} line {number} has more cells than its header, as SnpSift joins the items "
                        'of a [*] field with tabs. Run extractFields with `-s ","`, or give the VCF itself.'
                    )


def open_vcf(path: Path, wanted: Collection[str], *, consequences: bool) -> Layout | None:
    """None if the file is no VCF."""
    if (source := vcf.Vcf.of(path)) is None:
        return None
    locator = Locator(chrom=vcf.CHROM, pos=vcf.POS, ref=vcf.REF, alt=vcf.ALT, end=vcf.END)
    return Layout(source, locator, wanted, consequences=consequences)


def _packed_fields(source: Header | vcf.Vcf, wanted: Collection[str] | None) -> dict[str, tuple[str, ...]]:
    """The fields of each column whose entries have several. With `wanted`, warns of any that stay unknown."""
    header, packed = (source.header, dict(source.packed)) if isinstance(source, vcf.Vcf) else (source, {})
    asked = {fold(name) for name in wanted or ()}
    for column, name in enumerate(header.names):
        if name in packed or not (name.upper() in PACKED_NAMES or (fold(name) == "info" and "info" in asked)):
            continue
        cells = (
            [items.get(name, "") for items in source.first]
            if isinstance(source, vcf.Vcf)
            else first_cells(header, column)
        )
        if fields := standard_fields(name.upper(), cells):
            packed[name] = fields
        elif wanted is not None and any(cell.count("|") > 1 for cell in cells):
            log.warning(
                f"{header.path.name} does not name the fields of {name}, so a consequence in it counts for every "
                "allele and gene of its row. Give the VCF itself, with its header."
            )
    return packed


def _role(name: str) -> str:
    """SnpSift's ANN[*].GENE is a gene."""
    return match[2] if (match := _SNPSIFT.fullmatch(name)) and match[1] in ("*", "0") else name
