"""A GWAS table in memory, with only what the tests need, in types small enough for ten million rows."""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from diggof.errors import InputError
from diggof.io.gwas import GwasTable
from diggof.progress import progress
from diggof.sumstats.scores import holds_odds_ratios, z_scores

log = logging.getLogger(__name__)

_KEPT = ("chrom", "pos", "id", "effect_allele", "other_allele", "freq", "n", "failed")
_DISAGREEING_SHARE = 0.01


@dataclass(frozen=True)
class Study:
    """`variants` has chrom, pos, id, effect_allele, other_allele, freq, n, failed, z and signed."""

    file: str
    build: str | None
    variants: pd.DataFrame


def load_study(path: str | Path, columns: Mapping[str, str]) -> Study:
    """Stream the table at `path`. `columns` is the config's mapping from roles to column names."""
    table = GwasTable(path, columns)
    log.info(f"Columns of {table.file}: {table.description}.")
    parts: dict[str, list[pd.Series]] = {}
    counts: Counter[str] = Counter()
    for block in progress(table.blocks(), f"Reading {table.file}", unit="block"):
        if "beta" in table.roles and holds_odds_ratios(block):
            name = table.header.names[table.roles["beta"]]
            raise InputError(
                f'{table.file}: column "{name}" seems to hold odds ratios, since its values are all positive '
                f"and near 1 where p is large. Name it so: `columns: {{odds_ratio: {name}}}`."
            )
        scores = z_scores(block)
        kept = block[list(_KEPT)].assign(z=scores.z.astype(np.float32), signed=scores.signed)
        for name, values in kept.items():
            parts.setdefault(name, []).append(values.copy())
        counts.update(
            bounded=int(scores.bounded.sum()),
            compared=int(scores.compared.sum()),
            disagree=int(scores.disagree.sum()),
        )
    _report(counts, table.file)
    variants = pd.DataFrame({name: _join(parts.pop(name)) for name in list(parts)}, copy=False)
    return Study(table.file, table.metadata.build, variants)


def _join(pieces: list[pd.Series]) -> pd.Series:
    if isinstance(pieces[0].dtype, pd.CategoricalDtype):
        return pd.Series(union_categoricals(pieces))
    return pd.concat(pieces, ignore_index=True)


def _report(counts: Counter[str], file: str) -> None:
    if counts["bounded"]:
        log.warning(
            f"{counts['bounded']:,} p-values in {file} are 0, with no standard error or z to replace them. "
            "Each is taken as the largest p-value that would be written so."
        )
    if counts["disagree"]:
        many = counts["disagree"] > _DISAGREEING_SHARE * counts["compared"]
        log.log(
            logging.WARNING if many else logging.INFO,
            f"In {counts['disagree']:,} of {counts['compared']:,} rows of {file}, the p-value and the effect "
            "over its standard error disagree widely. The p-value is used."
            + (" Check that the columns belong to the same test." if many else ""),
        )
