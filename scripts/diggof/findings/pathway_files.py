"""The files of `pathways`, matched to the run's genes."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from diggof.errors import InputError
from diggof.io.genes.gene_sets import read_gene_sets
from diggof.io.genes.names import name_key
from diggof.io.genes.positions import read_genes
from diggof.io.genes.sets import Sets, read_sets
from diggof.io.tables.values import show

log = logging.getLogger(__name__)

# Of the file's genes or of the run's, whichever is more: either may cover a small part of the genome.
_LEAST_MATCHED = 0.1
_DOUBTFULLY_MATCHED = 0.3
_SYMBOL_AND_ID = re.compile(r"(.+)\((ENS\w+(?:\.\d+)?)\)")  # as in UK Biobank's set lists
_ADVICE = "Check that it names genes as the run does: by symbol, or by the same kind of ID."


@dataclass(frozen=True)
class Pathways:
    names: list[str]
    listed: sparse.csr_array  # (pathways, the distinct names that they list)
    meant: sparse.csr_array  # (those names, genes); a symbol may stand at several places
    genes: pd.Index


def read_pathways(paths: tuple[str, ...], genes: str | None, sets: str | None) -> Pathways:
    """Every set of these files, for a run with these `genes` or `sets`. Stops if few of a file's genes match."""
    table, source = _named_genes(genes, sets)
    known = _rows_by_key(table)
    advice = f"{_examples(table, source)}. {_ADVICE}"
    files = {Path(path): read_gene_sets(path, known, advice) for path in dict.fromkeys(paths)}
    names: dict[str, None] = {}
    owners, members = [], []
    for path, own in files.items():
        keys = pd.Series(own.members, dtype=object).map({name: name_key(name) for name in set(own.members)})
        _require_matches(path, own, keys, known, table, source)
        owners.append(np.array(own.owners, dtype=int) + len(names))
        members.append(keys)
        for name in own.numbers:
            while name in names:
                name = f"{name} ({path.name})"
            names[name] = None
    columns, keys = pd.factorize(pd.concat(members))
    pairs = np.array([(column, row) for column, key in enumerate(keys) for row in known.get(key, ())])
    listed = indicators(np.concatenate(owners), columns, (len(names), len(keys)))
    meant = indicators(pairs[:, 0], pairs[:, 1], (len(keys), len(table)))
    return Pathways(list(names), listed, meant, pd.Index(table["gene"]))


def indicators(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    """A matrix with 1 at these places, however often each is named."""
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape).sign()


def _named_genes(genes: str | None, sets: str | None) -> tuple[pd.DataFrame, str]:
    """What the run tests, with the names that each goes by; and the file that says so."""
    if not sets:
        assert genes
        return read_genes(genes)[["gene", "symbol", "gene_id"]], Path(genes).name
    if genes:
        raise InputError(
            "`pathways` compares genes, but with both `genes` and `sets` the run tests whole sets of genes. "
            "Remove `sets` to test for enrichment, or `pathways` to pool each set's variants."
        )
    table = pd.DataFrame({"gene": list(read_sets(sets).numbers)})
    parts = [_SYMBOL_AND_ID.fullmatch(name) for name in table["gene"]]
    table["symbol"], table["gene_id"] = ([part[side] if part else "" for part in parts] for side in (1, 2))
    return table, Path(sets).name


def _rows_by_key(table: pd.DataFrame) -> dict[str, set[int]]:
    known: dict[str, set[int]] = {}
    for _, names in table.items():
        for row, name in enumerate(names.tolist()):
            if name:
                known.setdefault(name_key(name), set()).add(row)
    return known


def _examples(table: pd.DataFrame, source: str) -> str:
    first = table.head(3)
    ids = f", with the IDs {show(first['gene_id'])}" if (first["gene_id"] != "").any() else ""
    return f"{source} has {show(first['gene'])}{ids}"


def _require_matches(
    path: Path, sets: Sets, keys: pd.Series, known: Mapping[str, set[int]], table: pd.DataFrame, source: str
) -> None:
    distinct = keys.drop_duplicates()
    found = distinct.map(known.__contains__).to_numpy(bool)
    rows = set().union(*(known[key] for key in distinct[found]))
    share = max(found.mean(), len(rows) / len(table))
    counts = f"{found.sum():,} of the {len(found):,} genes in {path.name} are among the {len(table):,} of {source}."
    if share >= _DOUBTFULLY_MATCHED:
        log.info(f"{counts} It holds {len(sets.numbers):,} pathways.")
        return
    theirs = [sets.members[place] for place in distinct.index[~found][:3]]
    ours = _examples(table[~table.index.isin(rows)], source)
    message = f"Only {counts} {path.name} has {show(theirs)}; {ours}. {_ADVICE}"
    if share < _LEAST_MATCHED:
        raise InputError(message)
    log.warning(message)
