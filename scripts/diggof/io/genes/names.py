"""From a gene table's rows to genes with distinct names."""

import logging
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from diggof.genome.chromosomes import sort_key
from diggof.io.tables.values import show

log = logging.getLogger(__name__)

SYMBOL_NAMES = (
    *("symbol", "gene_name", "gene name", "gene_symbol", "gene symbol", "hgnc_symbol", "HGNC symbol"),
    *("external_gene_name", "genename", "Gene.refGene", "name2", "gene"),
)
GENE_ID_NAMES = ("gene_id", "geneid", "gene id", "gene stable id", "ensembl_gene_id", "entrez_id", "gene")

_STRANDS = {"+": 1, "1": 1, "+1": 1, "-": -1, "−": -1, "–": -1, "-1": -1, "": 0, ".": 0, "?": 0, "*": 0}
_DATE = re.compile(r"\d\d?-(Mar|Sep|Dec|Oct)|(Mar|Sep|Dec|Oct)-\d\d|20\d\d-\d\d-\d\d|\d\d?/\d\d?/20\d\d")


class Span(NamedTuple):
    """A stretch of a gene, 1-based with both ends included. Its ID or symbol may be empty."""

    gene_id: str
    symbol: str
    chrom: str
    start: int
    end: int
    strand: int


def read_strand(cell: str) -> int | None:
    """1, -1, or 0 if it is unknown. None if the cell is no strand."""
    return _STRANDS.get(cell)


def name_key(name: str) -> str:
    """The form in which two files' gene names are compared: capitals, and no Ensembl version."""
    name = name.upper()
    return name.partition(".")[0] if name.startswith("ENS") else name


def name_genes(path: Path, spans: Iterable[Span]) -> pd.DataFrame:
    """One gene for overlapping spans of one ID or symbol. Of the rest, the first keeps the plain name."""
    genes = sorted(_merged(spans), key=lambda gene: (sort_key(gene.chrom), gene.start, gene.end, gene))
    symbols = [gene.symbol or gene.gene_id or f"{gene.chrom}:{gene.start}-{gene.end}" for gene in genes]
    taken, seen = set(symbols), set()
    names = []
    for gene, symbol in zip(genes, symbols, strict=True):
        name = symbol
        if symbol in seen:
            name = f"{symbol}_{gene.chrom}:{gene.start}"
            while name in taken:
                name += f"_{gene.gene_id}"
        seen.add(symbol)
        taken.add(name)
        names.append(name)
    if renamed := [name for name, symbol in zip(names, symbols, strict=True) if name != symbol]:
        log.log(
            logging.WARNING if len(renamed) > len(seen) else logging.INFO,
            f"{path.name} repeats a name at {len(renamed):,} places that do not overlap. Each is tested as a "
            f"gene of its own, with its position added to the name: {show(renamed, 3)}.",
        )
    if dates := [symbol for symbol in symbols if _DATE.fullmatch(symbol)]:
        log.warning(f"{path.name} has gene names that a spreadsheet turned into dates: {show(dates, 3)}.")
    return pd.DataFrame(genes).assign(gene=names, symbol=symbols)


def _merged(spans: Iterable[Span]) -> list[Span]:
    genes: list[Span] = []
    for span in sorted(spans):
        last = genes[-1] if genes else None
        named = span.gene_id or span.symbol
        if last and last[:3] == span[:3] and (span.start <= last.end if named else span[3:5] == last[3:5]):
            strand = last.strand if last.strand == span.strand else 0
            genes[-1] = last._replace(end=max(last.end, span.end), strand=strand)
        else:
            genes.append(span)
    return genes
