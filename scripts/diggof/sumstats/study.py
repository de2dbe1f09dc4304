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
from diggof.io.gwas.table import GwasTable
from diggof.io.tables.values import show
from diggof.progress import progress
from diggof.sumstats.z_values import holds_odds_ratios, z_scores

log = logging.getLogger(__name__)

_KEPT = ("chrom", "pos", "id", "effect_allele", "other_allele", "freq", "n", "n_cases", "failed", "tests_ref")
_DISAGREEING_SHARE = 0.01


@dataclass(frozen=True)
class Study:
    """`variants` has the _KEPT columns of `GwasTable.blocks`, and z, signed, beta and se."""

    file: str
    build: str | None
    variants: pd.DataFrame
    knows_ref: bool = False  # tests_ref tells the rows whose effect allele is REF from those where it is ALT


def load_study(path: str | Path, columns: Mapping[str, str | None], build: str | None = None) -> Study:
    """Stream the table at `path`. `columns` is the config's mapping from roles to column names."""
    table = GwasTable(path, columns, build)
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
        numbers = {"z": scores.z, "beta": block["beta"].to_numpy(), "se": block["se"].to_numpy()}
        with np.errstate(over="ignore"):
            small = {name: values.astype(np.float32) for name, values in numbers.items()}
        kept = block[list(_KEPT)].assign(**small, signed=scores.signed & block["oriented"])
        for name, values in kept.items():
            parts.setdefault(name, []).append(values.copy())
        counts.update(
            bounded=int(scores.bounded.sum()),
            compared=int(scores.compared.sum()),
            disagree=int(scores.disagree.sum()),
        )
    variants = pd.DataFrame({name: _join(parts.pop(name)) for name in list(parts)}, copy=False)
    _report_columns(table, columns, variants)
    _report(counts, table.file)
    return Study(table.file, table.metadata.build, variants, table.knows_ref)


def _join(pieces: list[pd.Series]) -> pd.Series:
    if isinstance(pieces[0].dtype, pd.CategoricalDtype):
        return pd.Series(union_categoricals(pieces))
    return pd.concat(pieces, ignore_index=True)


def _report_columns(table: GwasTable, columns: Mapping[str, str | None], variants: pd.DataFrame) -> None:
    """Say what was read, and what a missing or empty column costs unless the config switched it off."""
    unused = f" Passed over: {show(table.passed_over, 30)}." if table.passed_over else ""
    log.info(f"Columns of {table.file}: {table.description}.{unused}")
    off = {role for role, name in columns.items() if not name}
    costs = []
    if "n" not in off and variants["n"].isna().all():
        costs.append("n, so `min_n_share` and `min_study_mac` are off")
    if "freq" not in off and variants["freq"].isna().all():
        costs.append("freq, so `max_freq_gap`, `min_study_mac` and the check of the panel's ancestry are off")
    positional = any("pos" in name.lower() or "bp" in name.lower() for name in table.passed_over)
    if positional and not {"chrom", "pos"} <= {*table.roles, *off}:
        costs.append("chrom and pos, so rows whose IDs are not the panel's may be lost")
    if costs:
        log.warning(
            f"{table.file} has no values known as {'; nor as '.join(costs)}.{unused} "
            "Name their column under `columns`, or set it to null there to go without."
        )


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
