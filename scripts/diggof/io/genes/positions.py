"""Gene positions from BED, MAGMA gene.loc, PLINK glist, UCSC's tables, GTF, GFF3 or a table with a header."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from diggof.errors import InputError
from diggof.genome.chromosomes import STANDARD, normalise
from diggof.io.annotation.variant_tables import CHROM_NAMES
from diggof.io.genes.gtf import is_feature, read_features
from diggof.io.genes.names import GENE_ID_NAMES, SYMBOL_NAMES, Span, name_genes, read_strand
from diggof.io.tables.reader import Header, find_header, read_columns
from diggof.io.tables.separators import FIRST_LINES, Row, first_lines, read_rows, without_titles
from diggof.io.tables.values import fold, show, to_position

log = logging.getLogger(__name__)

_BED_STARTS = ("chromStart", "txStart")
_STARTS = (*_BED_STARTS, "start", "gene start (bp)", "start_position", "gene_start", "start_pos", "begin")
_ENDS = ("chromEnd", "txEnd", "end", "stop", "gene end (bp)", "end_position", "gene_end", "end_pos")
_NO_VALUE = (".", "NA", "N/A", "#N/A", "<NA>")  # fewer than in other tables, as nan and NULL can name genes
_NOT_NAMES = ("score", "width", "length")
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
# By their number of columns. Only the extended tables name a transcript's gene, and refGene starts with a bin.
_UCSC = {
    10: _Layout("UCSC's genePred", 1, chrom=1, start=3, end=4, symbol=0, strand=2),
    11: _Layout("UCSC's refFlat", 1, chrom=2, start=4, end=5, symbol=0, strand=3),
    12: _Layout("UCSC's knownGene", 1, chrom=1, start=3, end=4, symbol=0, strand=2),
    15: _Layout("UCSC's extended genePred", 1, chrom=1, start=3, end=4, symbol=11, strand=2),
    16: _Layout("UCSC's refGene", 1, chrom=2, start=4, end=5, symbol=12, strand=3),
}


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
        named = layout.gene_id if layout.symbol is None else layout.symbol
        names = (
            "their positions"
            if named is None or not any(s.symbol or s.gene_id for s in spans)
            else f"column {named + 1}"
        )
        log.info(
            f"{path.name} is read as {layout.kind}: the chromosome is in column {layout.chrom + 1}, the start, "
            f"counted from {1 - layout.shift}, in {layout.start + 1} and the end in {layout.end + 1}. "
            f"Genes are named by {names}."
        )
    return name_genes(path, spans)


def _with_header(path: Path) -> tuple[_Layout, list[Row]] | None:
    header = find_header(path, (*CHROM_NAMES, *_STARTS, *_ENDS, *SYMBOL_NAMES, *GENE_ID_NAMES))
    chrom, start, end = (header.find(*names) for names in (CHROM_NAMES, _STARTS, _ENDS))
    if chrom is None or start is None or end is None:
        return None
    symbol, gene_id = header.find(*SYMBOL_NAMES, "name", "set", "region"), header.find(*GENE_ID_NAMES, "id")
    rows, strand = _all_rows(header), header.find("strand")
    spare = [column for column in range(len(header.names)) if column not in (chrom, start, end, strand)]
    strands = [column for column in spare if _holds_strands(rows, column)]
    if symbol is None and gene_id is None:
        symbol = _guess_names(header, [column for column in spare if column not in strands], (chrom, start, end))
    if strand is None and strands:
        strand = strands[0]
    shift = int(_named_bed(path) or fold(header.names[start]) in map(fold, _BED_STARTS))
    return _Layout("a table", shift, chrom, start, end, symbol, strand, gene_id), rows


def _guess_names(header: Header, columns: list[int], place: tuple[int, int, int]) -> int | None:
    """A column whose heading speaks of symbols, or else the first after a position laid out as in BED."""
    symbols = [column for column in columns if "symbol" in fold(header.names[column])]
    after = [column for column in columns if fold(header.names[column]) not in _NOT_NAMES and place == (0, 1, 2)]
    return next(iter(symbols + after), None)


def _holds_strands(rows: list[Row], column: int) -> bool:
    values = {"".join(row.cells[column : column + 1]) for row in rows}
    return all(read_strand(value) is not None for value in values) and bool(values & {"+", "-", "-1"})


def _all_rows(header: Header) -> list[Row]:
    table = read_columns(header, range(len(header.names)))
    cells = zip(*table.columns.values(), strict=True)
    return [Row(line, list(row)) for line, row in zip(table.lines.tolist(), cells, strict=True)]


def _without_header(path: Path) -> tuple[_Layout, list[Row]]:
    every = list(read_rows(path, mixed=True))
    rows = [row for row in every if row.cells[0].lower().split(" ")[0] not in _BED_DIRECTIVES]
    if ucsc := next(filter(None, (_ucsc_layout(row.cells) for row in rows[:FIRST_LINES])), None):
        return ucsc, without_titles(path, _require_whole(path, rows, ucsc), lambda cells: _is_data(cells, ucsc))
    fits = {layout: sum(_fit(row.cells, layout) for row in rows[:1000]) for layout in (_BED, _GENE_LOC)}
    if not any(fits.values()):
        place = f"line {rows[0].line}: {show([' '.join(rows[0].cells)])} is" if rows else "has"
        raise InputError(
            f"{path.name} {place} no gene position. Give BED (chromosome, start, end, name), GTF, GFF3, a "
            "MAGMA gene.loc, a PLINK glist, refFlat or refGene as `genes`, or a file of sets as `sets`."
        )
    layout = max(fits, key=fits.__getitem__)
    marked = len(rows) < len(every)
    rows = without_titles(path, rows, lambda cells: _is_data(cells, layout))
    width = len(rows[0].cells)
    if layout is _BED and width > 3 and (bare := next((row for row in rows if len(row.cells) == 3), None)):
        raise _nameless(path, bare)
    if layout is _BED and _holds_strands(rows, 3):
        layout = replace(_BED, symbol=4, strand=3)
    elif layout is _BED and width == 5 and all(row.cells[-1] in ("+", "-", ".") for row in rows):
        layout = replace(_BED, strand=4)
    elif layout is _BED and not marked and _is_glist(path, rows):
        layout = _GLIST
    return layout, rows


def _ucsc_layout(cells: list[str]) -> _Layout | None:
    layout = _UCSC.get(len(cells))
    return layout if layout and cells[layout.start - 1] in ("+", "-") and _fit(cells, layout) else None


def _require_whole(path: Path, rows: list[Row], layout: _Layout) -> list[Row]:
    """A row of refGene that is cut short has a position but no name."""
    for row in rows:
        if _is_data(row.cells, layout) and len(row.cells) <= (layout.symbol or 0):
            raise _nameless(path, row)
    return rows


def _nameless(path: Path, row: Row) -> InputError:
    return InputError(
        f"{path.name} line {row.line}: the gene has no name. Add one, and check that the file is complete."
    )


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
