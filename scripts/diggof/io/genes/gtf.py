"""Genes from GTF and GFF3."""

import logging
import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from diggof.errors import InputError
from diggof.genome.chromosomes import normalise
from diggof.io.genes.names import Span, read_strand
from diggof.io.tables.decoding import read_blocks
from diggof.io.tables.separators import is_blank, split_loosely
from diggof.io.tables.values import show, to_position

log = logging.getLogger(__name__)

_FEATURE = re.compile(r'[^#\s]\S*\s.+?\s\d\S*\s+\d\S*\s+\S+\s+"?[-+.?]"?\s+"?[012.]"?\s+"?[A-Za-z_]+[ =]')
_GTF_GENE_ID = re.compile(r'gene_id "?([^";\n]*)')
_GTF_ATTRIBUTE = re.compile(r'(\w+) +(?:"([^"]*)"?|([^";]*))')  # every pair, so that quoted text is passed over
_GFF_ATTRIBUTE = re.compile(r"(?:^|;) *(ID|Parent|Name|gene_id|geneID|gene_name|gene)=([^;]*)")
_ENSEMBL_GENE = "gene:"
_PART_TYPES = ("transcript", "rna", "exon", "cds")


class _Feature(NamedTuple):
    type: str
    own_id: str
    parent: str
    span: Span
    is_gene: bool


def is_feature(line: str) -> bool:
    """Whether a line has the nine columns of GTF and GFF3."""
    return _FEATURE.match(line, 0, 300) is not None


def read_features(path: Path) -> list[Span]:
    """The gene lines. A gene that has none spans its features on each chromosome."""
    genes: list[Span] = []
    described: set[str] = set()
    parts: dict[tuple[str, str], Span] = {}
    owners: dict[str, str] = {}  # GFF3 names a feature's transcript, and only that names the gene
    for first_line, block in _blocks(path):
        lines = list(enumerate(block[:-1].split("\n"), first_line))
        features = list(_parse(path, [line for line in lines if "gene\t" in line[1] or "ID=gene:" in line[1]]))
        described.update(feature.span.gene_id for feature in features if feature.is_gene)
        # Most of a full annotation is exons of genes that have their own line, and need not be parsed.
        even = block.count("\t") == 8 * len(lines)
        if not (even and described and described.issuperset(_GTF_GENE_ID.findall(block))):
            features = list(_parse(path, lines))
        for feature in features:
            if feature.is_gene:
                genes.append(feature.span)
                described.add(feature.span.gene_id)
            elif not feature.own_id and not feature.parent:
                _extend(parts, feature.span)
            elif not genes and feature.type.endswith(_PART_TYPES):
                gene_id = feature.span.gene_id or owners.get(feature.parent, feature.parent) or feature.own_id
                owners[feature.own_id] = gene_id if feature.own_id else ""
                _extend(parts, feature.span._replace(gene_id=gene_id))
    described.update(owners.values() if genes else ())
    spanned = [span for span in parts.values() if span.gene_id and span.gene_id not in described]
    if not genes and not spanned:
        raise InputError(f"{path.name} has no gene lines and no features with a gene_id. Give a file that has.")
    if spanned:
        log.info(f"{path.name} has no gene line for {len(spanned):,} genes, so each spans its features.")
    return genes + spanned


def _blocks(path: Path) -> Iterator[tuple[int, str]]:
    """Blocks of text and their first line, up to the sequences that may end a GFF3 file."""
    line = 1
    with closing(read_blocks(path)) as blocks:
        for block in blocks:
            features, fasta, _ = block.partition("##FASTA")
            yield line, features
            if fasta:
                return
            line += block.count("\n")


def _parse(path: Path, lines: list[tuple[int, str]]) -> Iterator[_Feature]:
    for number, line in lines:
        if line.startswith(("#", '"#', "track ", "browser ")) or is_blank(line):
            continue
        cells = line.split("\t") if "\t" in line else line.split(None, 8)
        if len(cells) > 8 and cells[8].startswith('"'):  # as a spreadsheet saves it
            cells = split_loosely(line, "\t")
        start, end = (to_position(cell.strip()) for cell in cells[3:5]) if len(cells) > 8 else (None, None)
        if start is None or end is None or start > end:
            raise InputError(
                f"{path.name} line {number}: {show([line])} is no feature. GTF and GFF3 have nine columns, "
                "with a start in the fourth and an end in the fifth. Correct the line or start it with #, "
                "and check that the file is complete."
            )
        kind, text = cells[2].strip().lower(), cells[8].strip()
        if "=" in text.partition(" ")[0]:
            tags = {key: unquote(value) for key, value in _GFF_ATTRIBUTE.findall(text)}
        else:
            tags = {key: quoted or bare for key, quoted, bare in _GTF_ATTRIBUTE.findall(text)}
        own_id, parent = tags.get("ID", ""), tags.get("Parent", "").partition(",")[0]
        is_gene = _is_gene(kind, own_id, parent)
        own = tags if is_gene else {}
        gene_id = tags.get("gene_id") or tags.get("geneID") or own.get("ID", "").removeprefix(_ENSEMBL_GENE)
        symbol = tags.get("gene_name") or own.get("Name") or tags.get("gene", "")
        span = Span(gene_id, symbol, normalise(cells[0]), start, end, read_strand(cells[6].strip()) or 0)
        yield _Feature(kind, own_id, parent, span, is_gene)


def _is_gene(kind: str, own_id: str, parent: str) -> bool:
    """Ensembl gives some genes types such as RNA, and some transcripts types such as pseudogene."""
    if parent:
        return kind == "gene" and not parent.startswith("gene")  # as in an operon
    return kind.endswith("gene") or own_id.startswith(_ENSEMBL_GENE)


def _extend(parts: dict[tuple[str, str], Span], span: Span) -> None:
    known = parts.setdefault((span.gene_id, span.chrom), span)
    if span.start < known.start or span.end > known.end or span.symbol > known.symbol:
        parts[span.gene_id, span.chrom] = known._replace(
            symbol=known.symbol or span.symbol,
            start=min(known.start, span.start),
            end=max(known.end, span.end),
        )
