"""Power at level 0.05. Every test is referred to its simulated null, so that all have the same size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from diggof.arrays import Floats
from diggof.engine.transform import apply_fit, apply_transform
from diggof.paper.studies.correlations import Blocks, normal_draws, two_blocks
from diggof.paper.studies.effort import Effort
from diggof.paper.studies.empirical import EmpiricalNull
from diggof.paper.studies.published import EFFECT_SIZES
from diggof.paper.studies.regression import Design, Model, score_correlation

LEVEL = 0.05
N_INPUTS = 100
PEOPLE = 1000
MEAN_MODEL_TESTS = ("hc", "ghc", "bj", "gbj", "diggof")
REGRESSION_TESTS = ("hc", "ghc", "bj", "gbj", "minp", "skat", "diggof")
_NULL_DRAWS_PER_TRAIT = 4


@dataclass(frozen=True)
class Regression:
    """A study of traits on 100 covariates, of which block A holds the causal ones."""

    design: Design
    model: Model
    fits: tuple[str, ...] = ("marginal",)


def mean_model_power(
    panel: str, corr: Floats, signals: Sequence[tuple[int, float]], effort: Effort, rng: np.random.Generator
) -> pd.DataFrame:
    """Power with and without innovation, for each count and strength of `signals` at random places."""
    replicates, rows = effort.mean_replicates, []
    noise = normal_draws(corr, replicates, rng)
    places = rng.permuted(np.tile(np.arange(len(corr)), (replicates, 1)), axis=1)
    for label, kind in {"original": None, "innovated": "innovated"}.items():
        matrix, new_corr, _ = apply_transform(np.eye(len(corr)), corr, kind)
        null = EmpiricalNull(new_corr, MEAN_MODEL_TESTS, effort.null_draws, rng)
        for count, strength in signals:
            z = (noise + strength * (places < count)) @ matrix
            rows += [(panel, count, strength, label, *found) for found in _rejections(null, z)]
    table = pd.DataFrame(rows, columns=["panel", "signals", "strength", "transform", "test", "power"])
    return table.assign(se=np.sqrt(table["power"] * (1 - table["power"]) / replicates), replicates=replicates)


def regression_power(
    study: Regression, panel: str, blocks: Blocks, signals: int, effort: Effort, rng: np.random.Generator
) -> pd.DataFrame:
    """Power with so many causal covariates. Its error comes from the spread between design matrices."""
    effect = EFFECT_SIZES[panel][signals - 1]
    effects = effect * (np.arange(N_INPUTS) < signals)
    covariates = study.design(two_blocks(N_INPUTS, signals, blocks))
    rows = []
    for _ in range(effort.designs):
        x = covariates(PEOPLE, rng)
        corr = score_correlation(x)
        marginal = study.model(x, effects, effort.traits, rng)
        for fit in study.fits:
            z, fit_corr, _ = apply_fit(marginal, corr, fit)
            null = EmpiricalNull(fit_corr, REGRESSION_TESTS, _NULL_DRAWS_PER_TRAIT * effort.traits, rng)
            rows += [(panel, signals, effect, fit, *found) for found in _rejections(null, z)]
    keys = ["panel", "signals", "effect", "fit", "test"]
    by_design = pd.DataFrame(rows, columns=[*keys, "power"]).groupby(keys, sort=False)["power"]
    return by_design.agg(power="mean", se="sem").reset_index().assign(replicates=effort.designs * effort.traits)


def _rejections(null: EmpiricalNull, z: Floats) -> list[tuple[str, float]]:
    return [(test, float(np.mean(p <= LEVEL))) for test, p in null.pvalues(z).items()]
