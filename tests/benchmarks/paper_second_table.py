"""How many of the 60 cells of the paper's second table each reading of its setup reproduces, on simulated LD.

Three things vary: the spacing of the 20 SNPs, and so their LD; the ranks that the four single tests use; and the
smoother, which is either that of the paper's text (`method: loess`) or that of its authors' SetTest 0.2.0. SetTest
fits within 10% of the statistic, with the same 20 correlations throughout, which comes to their plain mean.

Theorem 1 is tabulated once over statistics and correlations, so that a p-value is a look-up. Scores are drawn
with the haplotypes' own LD, and each rate is compared with the paper's at all three of its sample sizes.
"""

import argparse
from functools import cache

import common  # noqa: F401
import numpy as np
import pandas as pd

from diggof.engine.gof.inverse import log_boundaries
from diggof.engine.gof.members import build_members
from diggof.engine.gof.statistic import log_pvalues
from diggof.engine.pvalues.analytic.crossing import COARSE, log_crossing
from diggof.engine.pvalues.analytic.loess import FIT_WEIGHTS, SHIFTS
from diggof.engine.spec import parse_test
from diggof.paper.studies.empirical import EmpiricalNull
from diggof.paper.studies.null_data import N_COVARIATES, common_variants, genotype_replicates
from diggof.paper.studies.published import GENOTYPES
from diggof.paper.studies.type1 import rejection_rates
from support.references import null_scores

RHO = np.r_[np.arange(50) / 50, 0.999]
VALUES = np.r_[np.arange(-1, 7, 0.05), np.geomspace(7, 300, 50)]
SMALLEST = np.geomspace(1e-5, 0.1, 13)  # member p-values at which digGOF's own is tabulated
WORTH_TESTING = 0.25  # a replicate whose mean p-value is above this is never rejected
RANKS = {"half": 0.5, "all": 1.0}
PAPER = np.array(list(GENOTYPES.rates.values()))  # (sample sizes, levels, tests)


def members(test):
    return build_members(parse_test(test), np.eye(N_COVARIATES))


def boundaries(member, values):
    return log_boundaries([member] * len(values), np.array([member.statistic.level_of(b) for b in values]))


@cache
def tails(member):
    """Theorem 1, (VALUES, RHO)."""
    return np.exp(log_crossing(boundaries(member, VALUES), RHO, 2, COARSE))


def statistics(member, sorted_log_p):
    levels = [member.statistic.level_of(b) for b in VALUES]
    known = np.isfinite(levels)
    return np.interp(member.level(sorted_log_p), np.array(levels)[known], VALUES[known])


def look_up(table, grid, values, columns):
    """For each of `values`, the mean of `table` over that replicate's row of `columns`."""
    place = np.interp(values, grid, np.arange(len(grid)))
    row = np.minimum(place.astype(int), len(grid) - 2)[:, None]
    share = place - row[:, 0]
    return (1 - share) * table[row, columns].mean(axis=1) + share * table[row + 1, columns].mean(axis=1)


def member_pvalues(member, sorted_log_p, pairs, smoother, rng):
    table, values = tails(member), statistics(member, sorted_log_p)
    pvalues = np.interp(values, VALUES, table[:, pairs].mean(axis=1))
    near = pvalues < WORTH_TESTING

    def sampled(shift):
        return look_up(table, VALUES, values[near] + shift, rng.choice(pairs, (near.sum(), N_COVARIATES)))

    if smoother == "SetTest":
        pvalues[near] = sampled(0)
    else:
        means = np.array([sampled(shift) for shift in SHIFTS])
        fit = FIT_WEIGHTS @ means
        pvalues[near] = np.where((fit > 0) & (means[-1] > 0), fit, sampled(0))
    return pvalues


def union(columns, rho):
    """digGOF's tail (SMALLEST, rho), with each member's threshold set by the mean of its tails over `columns`."""
    each = []
    for member in members("diggof"):
        curve = np.log(np.maximum(tails(member)[:, columns].mean(axis=1), 1e-300))
        each.append(boundaries(member, np.interp(-np.log(SMALLEST), -curve, VALUES)))
    return np.exp(log_crossing(np.max(each, axis=0), rho, 2, COARSE))


@cache
def union_by_correlation():
    """SetTest sets the thresholds anew at each correlation."""
    return np.hstack([union([column], RHO[[column]]) for column in range(len(RHO))])


def diggof_pvalues(sorted_log_p, pairs, smoother, rng):
    smallest = np.min([member_pvalues(each, sorted_log_p, pairs, smoother, rng) for each in members("diggof")], axis=0)
    table = union_by_correlation() if smoother == "SetTest" else union(pairs, RHO)
    return look_up(table, SMALLEST, smallest, rng.choice(pairs, (len(smallest), N_COVARIATES)))


def readings(corr, rng):
    """For each smoother and choice of ranks: the rates of rejection, (levels, tests)."""
    sorted_log_p = np.sort(log_pvalues(null_scores(corr, GENOTYPES.replicates, rng), 2), axis=1)
    pairs = np.rint(50 * np.abs(corr[np.tri(len(corr), k=-1, dtype=bool)])).astype(int)
    for smoother in ("text", "SetTest"):
        omnibus = diggof_pvalues(sorted_log_p, pairs, smoother, rng)
        for ranks, k1 in RANKS.items():
            single = [members({"test": test, "k1": k1})[0] for test in GENOTYPES.tests[:-1]]
            pvalues = [*(member_pvalues(member, sorted_log_p, pairs, smoother, rng) for member in single), omnibus]
            yield smoother, ranks, np.less_equal.outer(pvalues, GENOTYPES.levels).mean(axis=1).T


def agreeing(rates):
    """Which cells are within three combined standard errors of the paper's."""
    return np.abs(rates - PAPER) <= 3 * np.sqrt((rates * (1 - rates) + PAPER * (1 - PAPER)) / GENOTYPES.replicates)


def draw_rows(seed, spacings):
    variants = common_variants(seed)
    for spacing in spacings:
        corr = np.corrcoef(variants[::spacing][:N_COVARIATES])
        mean_r = np.abs(corr[np.tri(len(corr), k=-1, dtype=bool)]).mean()
        for smoother, ranks, rates in readings(corr, np.random.default_rng([seed, spacing])):
            cells = agreeing(rates)
            reading = {"seed": seed, "spacing": spacing, "smoother": smoother, "ranks": ranks, "mean_r": mean_r}
            counts = {"cells": cells.sum(), "diggof_cells": cells[..., -1].sum()}
            yield reading | counts | dict(zip(GENOTYPES.tests, rates[0], strict=True))


def direct_rates(spacing):
    """The first region and all ranks with no short cut: genotypes, traits, and `loess` itself."""
    rng, panel = np.random.default_rng(0), common_variants(0)[::spacing][:N_COVARIATES].T
    tests = {name: {"test": name, "k1": 1.0} for name in GENOTYPES.tests[:-1]} | {"diggof": "diggof"}
    for people in GENOTYPES.rates:
        data = genotype_replicates(panel, people, GENOTYPES.replicates, rng)
        rough = EmpiricalNull(data.population, list(tests.values()), 20_000, rng).pvalues(data.z)
        yield rejection_rates(data, tests, rough, GENOTYPES.levels, "loess", 1)


def summary(draws, spacings):
    rows = pd.DataFrame([row for seed in range(draws) for row in draw_rows(seed, spacings)])
    groups = rows.drop(columns="seed").groupby(["spacing", "smoother", "ranks"], sort=False)
    cells = groups["cells"]
    return groups.median().assign(fewest=cells.min(), most=cells.max(), lowest_rbj=groups["rbj"].min())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=30, help="regions, from the seeds 0, 1, ...")
    parser.add_argument("--spacings", type=int, nargs="+", default=[1, 5, 15], help="5 takes every fifth SNP")
    parser.add_argument("--direct", action="store_true", help="check the widest spacing without look-ups")
    options = parser.parse_args()
    if options.direct:
        rates = np.array(list(direct_rates(max(options.spacings))))
        print(rates, f"{agreeing(rates).sum()} of 60 cells agree.", sep="\n")
    else:
        print("Medians over draws; the rates are at 0.05, where the paper has", PAPER[:, 0].mean(axis=0).round(3))
        print(summary(options.draws, options.spacings).round(3).to_string())
