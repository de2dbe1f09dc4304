"""A trait's table of genes, and what the plots and the page read from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Floats
from diggof.io.tables.tsv import read_table
from diggof.names import lead_test
from diggof.status import Status

NO_CHROMOSOME = ("multiple", "NA", "0", "")
_TEXT = ("gene", "gene_id", "mask", "chrom", "top_variant", "status", "note", "diggof_member", "data")


@dataclass(frozen=True)
class GeneResults:
    """The rows of genes.tsv, with the names of the run's tests and methods."""

    trait: str
    table: pd.DataFrame
    tests: Sequence[str]
    methods: Sequence[str]
    alpha: float
    simulated: bool

    @property
    def lead(self) -> str:
        """The test that ranks the genes and decides which are significant."""
        return lead_test(self.tests)

    @property
    def lead_first(self) -> list[str]:
        """The tests in the order that they are shown."""
        return sorted(self.tests, key=lambda test: test != self.lead)

    @cached_property
    def n_tested(self) -> int:
        return int((self.table["status"] == Status.OK).sum())

    @property
    def threshold(self) -> float:
        return self.alpha / max(self.n_tested, 1)

    @property
    def threshold_height(self) -> float:
        return -math.log10(self.threshold)

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """The genes that have a p-value from the lead test, best first."""
        column = f"mlog10p_{self.lead}"
        return self.table.dropna(subset=column).sort_values(column, ascending=False, kind="stable")

    @cached_property
    def hits(self) -> pd.DataFrame:
        """The significant genes, best first."""
        return self.ranked[self.ranked[f"mlog10p_{self.lead}"] > self.threshold_height]

    def suffixes(self, test: str) -> dict[str, str]:
        """How a test's column names end, for each method that applies to it."""
        names = {method: f"{test}_{method}" for method in self.methods} | {self.methods[0]: test}
        return {method: name for method, name in names.items() if f"mlog10p_{name}" in self.table}

    def by_method(self, test: str) -> dict[str, Floats]:
        """A test's −log10 p under each method that gave any, without the missing ones."""
        columns = {m: self.table[f"mlog10p_{name}"].to_numpy(float) for m, name in self.suffixes(test).items()}
        return {m: values[np.isfinite(values)] for m, values in columns.items() if np.isfinite(values).any()}


def read_genes(
    path: str | Path, trait: str, tests: Sequence[str], methods: Sequence[str], alpha: float, simulated: bool
) -> GeneResults:
    """Read a trait's genes.tsv."""
    table = read_table(path, text=_TEXT, low_memory=False)
    return GeneResults(trait, table, list(tests), list(methods), alpha, simulated)
