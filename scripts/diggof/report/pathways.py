"""A trait's pathways as the page shows them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.io.tables.tsv import read_table
from diggof.names import significance_threshold
from diggof.report.embed import json_cells, pack

_TEXT = ("pathway", "status", "top_genes", "bounded_locus", "group", "data")


@dataclass(frozen=True)
class PathwayResults:
    """The rows of pathways.tsv, which come best first."""

    table: pd.DataFrame
    alpha: float

    @property
    def tested(self) -> pd.DataFrame:
        return self.table.dropna(subset="p")

    @property
    def threshold(self) -> float:
        return significance_threshold(self.alpha, len(self.tested))

    @property
    def hits(self) -> pd.DataFrame:
        return self.table[self.table["p"] < self.threshold]

    @property
    def groups(self) -> list[list[dict[str, Any]]]:
        """The significant pathways, with those that share most of their genes together."""
        return [rows.to_dict("records") for _, rows in self.hits.groupby("group", sort=False)]


def read_pathway_results(path: str | Path, alpha: float) -> PathwayResults:
    return PathwayResults(read_table(path, text=_TEXT), alpha)


def pack_pathways(results: PathwayResults, most: int) -> str:
    """The `most` best pathways, for pathways.js."""
    table = results.table.head(most)
    names = ("pathway", "n_genes", "n_tested", "status", "beta", "se", "mlog10p", "top_genes", "bounded_locus")
    columns = {name: json_cells(table[name], 3) for name in names}
    columns["q"] = json_cells(-np.log10(table["q"].clip(lower=1e-301)), 3)
    columns["significant"] = (table["p"] < results.threshold).astype(int).tolist()
    return pack(columns)
