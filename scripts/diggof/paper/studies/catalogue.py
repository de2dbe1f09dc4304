"""The paper's studies as data: each is a list of cells, and a cell gives some rows of its table.

A cell's random numbers come from the seed and its place in its study, so batches change nothing.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from diggof.engine.transform import FITS
from diggof.paper.seeds import stream
from diggof.paper.studies import published, theory
from diggof.paper.studies.correlations import STRUCTURES, Blocks, equal, exponential, inverse, polynomial, seven_cases
from diggof.paper.studies.effort import Effort
from diggof.paper.studies.power import N_INPUTS, Regression, mean_model_power, regression_power
from diggof.paper.studies.regression import gaussian_covariates, genotype_covariates, linear_scores, logistic_scores
from diggof.paper.studies.survival import survival
from diggof.paper.studies.type1 import OMNIBUS, gaussian_errors, genotype_errors
from diggof.progress import progress

Cell = Callable[[Effort, np.random.Generator], pd.DataFrame]

# Panel -> the correlation, and the strength of each signal when there are several.
MEAN_MODELS = {
    "Equal correlation 0.3": (equal(N_INPUTS, 0.3), 2.0),
    "Equal correlation −0.01": (equal(N_INPUTS, -0.01), 0.4),
    "Polynomial decay": (polynomial(N_INPUTS), 2.0),
    "Inverse of polynomial decay": (inverse(polynomial(N_INPUTS)), 1.0),
}
SURVIVAL_TESTS = {"HC": {"test": "hc", "k1": 1.0}, "BJ": "bj"}
SURVIVAL_MODELS = {
    "equal correlation 0.5": equal(20, 0.5),
    "polynomial decay 0.5": polynomial(20, 0.5),
    "exponential decay 0.5": exponential(20, 0.5),
}
BOUNDARY_TESTS: dict[str, dict[str, Any]] = {
    "Single statistics": {"s = 3": 3, "hc": "hc", "bj": "bj", "rbj": "rbj", "rhc": "rhc"},
    "Omnibus tests": {
        "hc": "hc",
        "HC and BJ": OMNIBUS,
        "s = −1 to 3": OMNIBUS | {"s": [3, 2, 1, 0, -1]},
    },
}


def studies(effort: Effort, seed: int) -> dict[str, list[Cell]]:
    """The cells of every study."""

    def regression(study: Regression, panels: dict[str, Blocks]) -> list[Cell]:
        return [partial(regression_power, study, *panel, k) for panel in panels.items() for k in effort.signals]

    return {
        "type1_error_gaussian": [partial(gaussian_errors, case) for case in seven_cases(0.5)],
        "type1_error_genotypes": [partial(genotype_errors, int(n), seed) for n in published.GENOTYPES.rates],
        "signal_count": [
            partial(mean_model_power, panel, corr, [(k, strength) for k in effort.signals])
            for panel, (corr, strength) in MEAN_MODELS.items()
        ],
        "signal_strength": [
            partial(mean_model_power, panel, corr, [(1, half / 2) for half in range(11)])
            for panel, (corr, _) in MEAN_MODELS.items()
        ],
        "linear": regression(Regression(genotype_covariates, linear_scores, FITS), STRUCTURES),
        "logistic": regression(Regression(genotype_covariates, logistic_scores), STRUCTURES),
        "genotype_cases": regression(Regression(genotype_covariates, linear_scores), seven_cases(0.3)),
        "normal_cases": regression(Regression(gaussian_covariates, linear_scores), seven_cases(0.3)),
        "survival": [
            partial(survival, f"{label}, {model}", corr, test, ("wam", "loess", "moments"))
            for label, test in SURVIVAL_TESTS.items()
            for model, corr in SURVIVAL_MODELS.items()
        ],
        "boundaries": [_fixed(theory.boundaries, *panel) for panel in BOUNDARY_TESTS.items()],
        "snr_by_position": [_fixed(theory.snr_by_position)],
        "snr_by_bandwidth": [_fixed(theory.snr_by_bandwidth)],
        "bivariate_surfaces": [_fixed(theory.bivariate_surfaces)],
        "bivariate_contrasts": [_fixed(theory.bivariate_contrasts)],
        "genotype_correlation": [_fixed(theory.genotype_correlation, seed)],
    }


def run_batch(names: Iterable[str], batch: int, effort: Effort, seed: int) -> dict[str, pd.DataFrame]:
    """The rows, by "study.number", of this batch's share of the named studies' cells."""
    every = studies(effort, seed)
    cells = [(name, number, cell) for name in names for number, cell in enumerate(every[name])]
    return {
        f"{name}.{number}": cell(effort, stream(seed, name, number))
        for name, number, cell in progress(cells[batch :: effort.batches], f"batch {batch}", unit="cell")
    }


def _fixed(table: Callable[..., pd.DataFrame], *arguments: object) -> Cell:
    """A cell that takes neither effort nor random numbers."""
    return lambda effort, rng: table(*arguments)
