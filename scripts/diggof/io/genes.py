"""Gene positions from BED, MAGMA gene.loc, PLINK glist, GTF, GFF3 or a table with a header."""

import logging
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from diggof.errors import InputError
from diggof.io.cells import fold, show, to_position
from diggof.io.chromosomes import STANDARD, normalise
from diggof.io.gene_names import GENE_ID_NAMES, SYMBOL_NAMES, Span, name_genes, read_strand
from diggof.io.gtf import is_feature, read_features
from diggof.io.rows import Row, first_lines, read_rows, without_titles
from diggof.io.text import Header, find_header, read_columns
from diggof.io.variant_tables import CHROM_NAMES

log = logging.getLogger(__name__)

_BED_STARTS = ("chromStart", "txStart")
_STARTS = (*_BED_STARTS, "start", "gene start (bp)", "start_position", "gene_start", "start_pos", "begin")
_ENDS = ("chromEnd", "txEnd", "end", "stop", "gene end (bp)", "end_position", "gene_end", "end_pos")
_NO_VALUE = (".", "NA", "N/A", "#N/A", "<NA>")  # fewer than in other tables, as nan and NULL can name genes
_BED_DIRECTIVES = ("track", "browser")


@dataclass(frozen=True)
class _Layout:
    """Which column holds what. `shift` makes a start 1-based."""

    kind: str
    shift: int
    chrom: int
    start: int
    end: int
    symbol: int | None
    strand: int | None = None
    gene_id: int | None = None


_BED = _Layout("BED", 1, chrom=0, start=1, end=2, symbol=3, strand=5)
_GLIST = _Layout("a PLINK glist", 0, chrom=0, start=1, end=2, symbol=3)
_GENE_LOC = _Layout("a MAGMA gene.loc", 0, chrom=1, start=2, end=3, symbol=5, strand=4, gene_id=0)


def read_genes(path: str | Path) -> pd.DataFrame:
    """The genes in genome order: gene (distinct), symbol, gene_id, chrom, start, end and strand.

    Positions count from 1 and include both ends. Strand is 1, -1, or 0 if unknown.
    """
    path = Path(path)
    if any(is_feature(line) for _, line in first_lines(path)):
        spans = read_features(path)
    else:
        layout, rows = _with_header(path) or _without_header(path)
        spans = [_span(path, row, layout) for row in rows]
        log.info(f"{path.name} is read as {layout.kind}, whose starts count from {1 - layout.shift}.")
    return name_genes(path, spans)


def _with_header(path: Path) -> tuple[_Layout, list[Row]] | None:
    header = find_header(path, (*CHROM_NAMES, *_STARTS, *_ENDS, *SYMBOL_NAMES, *GENE_ID_NAMES))
    chrom, start, end = (header.find(*names) for names in (CHROM_NAMES, _STARTS, _ENDS))
    if chrom is None or start is None or end is None:
        return None
    symbol, gene_id = header.find(*SYMBOL_NAMES, "name", "set", "region"), header.find(*GENE_ID_NAMES, "id")
    if symbol is None and gene_id is None and (chrom, start, end) == (0, 1, 2) and len(header.names) > 3:
        symbol = 3
    shift = int(_named_bed(path) or fold(header.names[start]) in map(fold, _BED_STARTS))
    layout = _Layout("a table", shift, chrom, start, end, symbol, header.find("strand"), gene_id)
    return layout, _all_rows(header)


def _all_rows(header: Header) -> list[Row]:
    table = read_columns(header, range(len(header.names)))
    cells = zip(*table.columns.values(), strict=True)
    return [Row(line, list(row)) for line, row in zip(table.lines.tolist(), cells, strict=True)]


def _without_header(path: Path) -> tuple[_Layout, list[Row]]:
    every = list(read_rows(path, mixed=True))
    rows = [row for row in every if row.cells[0].lower().split(" ")[0] not in _BED_DIRECTIVES]
    fits = {layout: sum(_fit(row.cells, layout) for row in rows[:1000]) for layout in (_BED, _GENE_LOC)}
    if not any(fits.values()):
        place = f"line {rows[0].line}: {show([' '.join(rows[0].cells)])} is" if rows else "has"
        raise InputError(
            f"{path.name} {place} no gene position. Give BED (chromosome, start, end, name), GTF, GFF3, a "
            "MAGMA gene.loc or a PLINK glist as `genes`, or a file of sets as `sets`."
        )
    layout = max(fits, key=fits.__getitem__)
    marked = len(rows) < len(every)
    rows = without_titles(path, rows, lambda cells: _is_data(cells, layout))
    width = len(rows[0].cells)
    if layout is _BED and width > 3 and (bare := next((row for row in rows if len(row.cells) == 3), None)):
        raise InputError(
            f"{path.name} line {bare.line}: the gene has no name. Add one, and check that the file is complete."
        )
    if layout is _BED and width == 5 and all(row.cells[-1] in ("+", "-", ".") for row in rows):
        layout = _Layout("BED", 1, chrom=0, start=1, end=2, symbol=3, strand=4)
    elif layout is _BED and not marked and _is_glist(path, rows):
        layout = _GLIST
    return layout, rows


def _fit(cells: list[str], layout: _Layout) -> int:
    """How well a row suits a layout: 0 if not at all."""
    if len(cells) <= layout.end:
        return 0
    start, end = to_position(cells[layout.start]), to_position(cells[layout.end])
    if start is None or end is None:
        return 0
    stranded = cells[4:5] in (["+"], ["-"]) and layout is _GENE_LOC
    return 1 + (start <= end) + (normalise(cells[layout.chrom]) in STANDARD) + stranded


def _is_data(cells: list[str], layout: _Layout) -> bool:
    """Also true of a faulty row, which must be refused and not passed over as a title."""
    placed = len(cells) > layout.end and normalise(cells[layout.chrom]) in STANDARD
    return placed or _fit(cells, layout) > 0


def _named_bed(path: Path) -> bool:
    return ".bed" in map(str.lower, path.suffixes)


def _is_glist(path: Path, rows: list[Row]) -> bool:
    """A glist has the columns of a four-column BED file. PLINK's own have spaces and no "chr"."""
    if _named_bed(path) or "glist" in path.name.lower():
        return not _named_bed(path)
    if len(rows[0].cells) != 4 or any(row.cells[1:2] == ["0"] for row in rows):
        return False
    glist = "\t" not in first_lines(path)[-1][1] and not rows[0].cells[0].lower().startswith("chr")
    if not glist:
        log.warning(
            f"{path.name} could be BED or a PLINK glist, whose genes start one base earlier. It is read as "
            'BED. To say which it is, end its name in .bed or put "glist" in it.'
        )
    return glist


def _span(path: Path, row: Row, layout: _Layout) -> Span:
    def cell(column: int | None) -> str:
        text = row.cells[column] if column is not None and column < len(row.cells) else ""
        return "" if text in _NO_VALUE else text

    start, end = to_position(cell(layout.start)), to_position(cell(layout.end))
    if start is None or end is None or start > end or not row.cells[layout.chrom]:
        raise InputError(
            f"{path.name} line {row.line}: {show([' '.join(row.cells)])} is no gene position. Give a "
            f"chromosome in column {layout.chrom + 1}, then in columns {layout.start + 1} and {layout.end + 1} "
            "a start and an end that is not below it, in full and with digits only."
        )
    strand = read_strand(cell(layout.strand))
    if strand is None and layout.strand == 4 and len(row.cells) == 5:  # a gene.loc with a symbol but no strand
        return Span(cell(layout.gene_id), cell(4), normalise(cell(layout.chrom)), start, end, 0)
    chrom = normalise(cell(layout.chrom))
    return Span(cell(layout.gene_id), cell(layout.symbol), chrom, start + layout.shift, end, strand or 0)
