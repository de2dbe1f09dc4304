"""False positives over nominal when p-values take their LD from a panel of other people.

For each gene, the panel's LD gives each test's rejection region, and null scores drawn with the study's LD
show how often it is entered. Below 1e-4 that chance is computed by the rare-event simulation instead.
"""

import argparse

import numpy as np
import pandas as pd
from panel_cohorts import add_arguments, correlations

from diggof.api import null_tail
from diggof.design import rejection_region
from support.references import null_scores

TESTS, DRAWS, RARE = ("hc", "bj", "diggof"), 30_000, 1e-4


def crossing_chance(boundary, corr, seed):
    """The chance that some ordered p-value is at or below its boundary."""

    def excess(x, y):
        return np.log(np.maximum(boundary, 1e-300))[np.rint(x * len(boundary)).astype(int) - 1] - np.log(y)

    return null_tail(0, corr, excess, precision=0.2, seed=seed).pvalue


def ratios(seed, size, study, panel, options):
    panel = (1 - options.shrink) * panel + options.shrink * np.eye(len(panel))
    scores = null_scores(study, DRAWS, np.random.default_rng([seed, 1]))
    for level in options.levels:
        for test in TESTS:
            region = rejection_region(panel, test, level, precision=0.1, seed=seed)
            if level < RARE:
                chance = crossing_chance(region.boundary, study, [seed, 2])
            else:
                chance = region.rejects(scores).mean()
            yield size, level, test, len(study), chance / level


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    parser.add_argument("--levels", type=float, nargs="+", default=[0.05, 0.001])
    parser.add_argument("--shrink", type=float, default=0, help="share of the identity in the panel's LD")
    options = parser.parse_args()
    rows = [row for seed, gene in enumerate(correlations(options)) for row in ratios(seed, *gene, options)]
    table = pd.DataFrame(rows, columns=["panel", "level", "test", "variants", "ratio"])
    summary = table.groupby(["panel", "level", "test"], sort=False).agg(
        genes=("ratio", "size"),
        variants=("variants", "median"),
        mean=("ratio", "mean"),
        se=("ratio", "sem"),
        worst=("ratio", "max"),
    )
    print(summary.round(2).to_string())
