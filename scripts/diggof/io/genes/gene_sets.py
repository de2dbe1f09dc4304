"""Sets of genes: GMT, or MAGMA's set files, which have no description after a set's name."""

import logging
from collections.abc import Collection
from pathlib import Path

from diggof.errors import InputError
from diggof.io.genes.names import name_key
from diggof.io.genes.sets import Sets, lists_variants, require_new
from diggof.io.tables.separators import Row, first_lines, read_rows, without_titles
from diggof.io.tables.values import show

log = logging.getLogger(__name__)

_NOT_GENES = "If it holds sets of variants, remove `genes` from the config."


def read_gene_sets(path: str | Path, known: Collection[str] = (), advice: str = _NOT_GENES) -> Sets:
    """A name and genes on each line. `known`, the `name_key` of every gene, shows whether column 2 holds genes.

    `advice` ends the error for a file of something else.
    """
    path, sets = Path(path), Sets()
    tabs = any("\t" in line for _, line in first_lines(path))
    rows = list(read_rows(path, "\t" if tabs else None))
    if all(len(row.cells) <= 2 for row in rows):  # a tab after the name, and spaces between the genes
        rows = [Row(row.line, [row.cells[0], *" ".join(row.cells[1:]).split()]) for row in rows]
    first = 1 if _starts_with_genes(path, rows, known) else 2
    # Numeric gene IDs can pass for regenie's positions.
    variants = first == 2 and all(lists_variants(row.cells) and name_key(row.cells[-1]) not in known for row in rows)
    if variants or not any(len(row.cells) > first for row in rows):
        raise InputError(
            f"{path.name} holds no sets of known genes: a name, a description (GMT) or none (MAGMA), then genes, "
            f"on each line. It starts with {show(rows[0].cells if rows else [], 4)}. {advice}"
        )
    pairs = all(len(row.cells) <= 2 for row in rows)
    for row in without_titles(path, rows, lambda cells: len(cells) > 1):
        if not pairs:
            require_new(path, row, sets)
        sets.add(row.cells[0], list(dict.fromkeys(filter(None, row.cells[first:]))))
    return sets


def _starts_with_genes(path: Path, rows: list[Row], known: Collection[str]) -> bool:
    """Whether column 2 names known genes about as often as later columns do. The gene table may lack many."""
    lists = [row.cells for row in rows if len(row.cells) > 1]
    # A description may repeat the set's name or count its genes, and either can spell a gene.
    if all(cells[1] in (cells[0], str(len(cells) - 2)) for cells in lists):
        return False
    genes = [cells[1] for cells in lists if name_key(cells[1]) in known]
    if not genes:
        return False
    later = [name_key(cell) in known for cells in lists for cell in cells[2:]]
    if 2 * len(genes) * len(later) < sum(later) * len(lists):
        log.warning(
            f"{path.name}: column 2 is read as a description, as in GMT, though in {len(genes):,} of its "
            f"{len(lists):,} sets it names a gene, such as {show(genes, 2)}. Repeat members in a later column."
        )
        return False
    log.log(
        logging.WARNING if ".gmt" in map(str.lower, path.suffixes) else logging.INFO,
        f"{path.name}: column 2 names genes, such as {show(genes, 2)}, so they count as members, as in MAGMA's "
        "set files. If they are descriptions, write NA in their place.",
    )
    return True
