"""Type I error rates by `loess` and by `auto`, beside the paper's."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from diggof.api import set_test
from diggof.arrays import Floats
from diggof.paper.seeds import draw_seed
from diggof.paper.studies import published
from diggof.paper.studies.correlations import seven_cases
from diggof.paper.studies.effort import Effort
from diggof.paper.studies.empirical import EmpiricalNull
from diggof.paper.studies.null_data import Replicates, gaussian_replicates, genotype_replicates, haplotype_panel

METHODS = ("loess", "auto")
OMNIBUS = {"name": "omnibus", "test": "diggof", "s": [2, 1], "k0": 1, "k1": 0.5}


def gaussian_errors(case: str, effort: Effort, rng: np.random.Generator) -> pd.DataFrame:
    """One case of the first table."""
    data = gaussian_replicates(seven_cases(0.5)[case], 1000, effort.error_replicates, rng)
    return _beside_paper(data, published.GAUSSIAN, case, effort, rng)


def genotype_errors(people: int, seed: int, effort: Effort, rng: np.random.Generator) -> pd.DataFrame:
    """One sample size of the second table. The run's `seed` gives all sizes the same haplotypes."""
    data = genotype_replicates(haplotype_panel(seed), people, effort.error_replicates, rng)
    return _beside_paper(data, published.GENOTYPES, people, effort, rng)


def small_pvalues(pvalue: Callable[[int], float], rough: Floats, level: float) -> Floats:
    """The p-values of the replicates that could reach `level`, which spares most of the work.

    Replicates are taken in the order of their `rough` p-values, until a hundredth of them in a row, and
    at least 20, have lain above 1.5 times the level.
    """
    patience = max(20, len(rough) // 100)
    found: list[float] = []
    for replicate in np.argsort(rough, kind="stable").tolist():
        found.append(pvalue(replicate))
        if len(found) >= patience and min(found[-patience:]) > 1.5 * level:
            break
    return np.array(found)


def _beside_paper(
    data: Replicates, paper: published.ErrorTable, row: str | int, effort: Effort, rng: np.random.Generator
) -> pd.DataFrame:
    tests = {name: OMNIBUS if name == "omnibus" else name for name in paper.tests}
    rough = EmpiricalNull(data.population, list(tests.values()), effort.null_draws, rng).pvalues(data.z)
    levels, names = (grid.ravel() for grid in np.meshgrid(paper.levels, paper.tests, indexing="ij"))
    table = pd.DataFrame({paper.varies: row, "level": levels, "test": names})
    table["paper"] = np.ravel(paper.rates[row])
    table["paper_se"] = _standard_error(table["paper"], paper.replicates)
    for method in METHODS:
        table[method] = rejection_rates(data, tests, rough, paper.levels, method, draw_seed(rng)).ravel()
        table[f"{method}_se"] = _standard_error(table[method], len(data.z))
    return table.assign(
        z_loess_paper=(table["loess"] - table["paper"]) / np.hypot(table["loess_se"], table["paper_se"]),
        z_auto_level=(table["auto"] - table["level"]) / _standard_error(table["level"], len(data.z)),
        replicates=len(data.z),
    )


def rejection_rates(
    data: Replicates,
    tests: Mapping[str, Any],
    rough: Mapping[str, Floats],
    levels: Sequence[float],
    method: str,
    seed: int,
) -> Floats:
    """The share of replicates (levels, tests) that are rejected, each under its own estimated correlation."""

    def rejected(name: str) -> Floats:
        def pvalue(index: int) -> float:
            return set_test(data.z[index], data.corr[index], tests[name], method=method, seed=[seed, index]).pvalue

        return np.less_equal.outer(small_pvalues(pvalue, rough[name], max(levels)), levels).sum(axis=0)

    return np.column_stack([rejected(name) for name in tests]) / len(data.z)


def _standard_error(rate: pd.Series, replicates: int) -> pd.Series:
    return np.sqrt(rate * (1 - rate) / replicates)
