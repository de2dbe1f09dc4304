"""False positives over nominal when the LD panel is of other ancestry, in simulated sequence.

Three continents have the sizes, split times and bottlenecks of Schaffner et al. 2005 (Genome Res 15:1576), without
migration, and a neighbour leaves the Europeans 250 generations ago. Each gene is a window of 25 kb. Null scores are
drawn with the study's LD, and take their p-values from draws with the panel's.
"""

import argparse

import common  # noqa: F401
import msprime
import numpy as np
import pandas as pd
from panel_cohorts import WINDOW

from diggof.paper.studies.empirical import EmpiricalNull
from diggof.sumstats.ancestry import divergence
from diggof.sumstats.frequencies import minor
from support.gwas import default_matching
from support.references import null_scores

STUDY, PANEL = 2000, 498
TESTS, LEVELS, DRAWS = ("hc", "bj", "diggof"), (0.05, 0.001), 30_000
PANELS = {name: [name] for name in ("EUR", "neighbour", "EAS", "AFR")} | {"pooled": ["EUR", "EAS", "AFR"]}
PAIRS = [*(("EUR", panel) for panel in PANELS), ("AFR", "EUR")]
PEOPLE = {"EUR": STUDY + PANEL, "AFR": STUDY + PANEL, "EAS": PANEL, "neighbour": PANEL}


def history():
    model = msprime.Demography()
    for name in PEOPLE:
        model.add_population(name=name, initial_size=10_000 if name == "neighbour" else 100_000)
    for name, time, size in [("AFR", 200, 24_000), ("EUR", 350, 7700), ("EAS", 400, 7700), ("AFR", 17_000, 12_500)]:
        model.add_population_parameters_change(time, population=name, initial_size=size)
    for name, time, inbreeding in [
        ("AFR", 1997, 0.008),
        ("EAS", 1998, 0.067),
        ("EUR", 1999, 0.02),
        ("EUR", 3499, 0.085),
    ]:
        size = 24_000 if name == "AFR" else 7700
        model.add_instantaneous_bottleneck(time, population=name, strength=-2 * size * np.log1p(-inbreeding))
    for name, time, parent in [("neighbour", 250, "EUR"), ("EAS", 2000, "EUR"), ("EUR", 3500, "AFR")]:
        model.add_mass_migration(time, source=name, dest=parent, proportion=1)
    model.sort_events()
    return model


def window(seed):
    """Each population's genotypes, (variants, people)."""
    trees = msprime.sim_ancestry(
        PEOPLE, demography=history(), sequence_length=WINDOW, recombination_rate=1.3e-8, random_seed=seed
    )
    haplotypes = msprime.sim_mutations(trees, 1.5e-8, model="binary", discrete_genome=False, random_seed=seed)
    calls = haplotypes.genotype_matrix().astype(np.int8).reshape(-1, sum(PEOPLE.values()), 2).sum(axis=2)
    return dict(zip(PEOPLE, np.split(calls, np.cumsum(list(PEOPLE.values()))[:-1], axis=1), strict=True))


def ratios(study, panel, rng):
    pvalues = EmpiricalNull(np.corrcoef(panel), TESTS, DRAWS, rng).pvalues(null_scores(np.corrcoef(study), DRAWS, rng))
    return [(level, test, len(study), np.mean(pvalues[test] <= level) / level) for level in LEVELS for test in TESTS]


def measure(options):
    matching, rows, frequencies = default_matching(), [], {pair: [] for pair in PAIRS}
    for seed in range(1, options.genes + 1):
        calls = window(seed)
        for pair in PAIRS:
            study, sources = calls[pair[0]][:, :STUDY], PANELS[pair[1]]
            panel = np.hstack([calls[name][:, -PANEL // len(sources) :] for name in sources])
            ours, theirs = study.mean(axis=1) / 2, panel.mean(axis=1) / 2
            kept = (2 * STUDY * minor(ours) >= matching.min_study_mac) & (
                2 * PANEL * minor(theirs) >= matching.min_panel_mac
            )
            frequencies[pair].append([ours[kept], theirs[kept], np.full(kept.sum(), seed)])
            if options.frequencies:
                kept &= np.abs(ours - theirs) <= matching.max_freq_gap
            if kept.sum() > 1:
                rows += [(*pair, *row) for row in ratios(study[kept], panel[kept], np.random.default_rng(seed))]
    return pd.DataFrame(rows, columns=["study", "panel", "level", "test", "variants", "ratio"]), frequencies


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--genes", type=int, default=30)
    parser.add_argument("--frequencies", action="store_true", help="the table has them, so max_freq_gap applies")
    table, frequencies = measure(parser.parse_args())
    groups = table.groupby(["study", "panel", "level", "test"], sort=False)
    summary = groups["ratio"].agg(["mean", "sem", "max"]).assign(variants=groups["variants"].median())
    print(summary.round(2).to_string())
    for (study, panel), genes in frequencies.items():
        ours, theirs, regions = np.hstack(genes)
        found = divergence(ours, theirs, np.full(len(ours), STUDY), np.full(len(ours), 2 * PANEL), regions)
        print(f"{study} study, {panel} panel: Fst {found.fst:.3f}, {'a' if found.too_large else 'no'} warning")
