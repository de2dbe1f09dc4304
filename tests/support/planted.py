"""Simulated traits with a planted effect of rare variants: the power that the tail correction costs, and coverage."""

import numpy as np
import pandas as pd
from scipy import special

from diggof import rejection_region
from diggof.io.samples.traits import Trait
from diggof.model.glm import fit_glm
from diggof.model.trait import fit_trait
from diggof.scores.dosages import Cohort
from support.filesets import open_store, write_bed
from support.models import SAFEGUARDS, score_gene
from support.null_traits import TESTS, survival_times, z_scores

# The effect of each minor allele, and the trait given its linear predictor x.
PLANTED = {
    "normal": (4.0, lambda x, rng: Trait("continuous", 170 + x + 10 * rng.normal(size=len(x)))),
    "log-normal": (0.5, lambda x, rng: Trait("continuous", x + rng.lognormal(size=len(x)))),
    "binary, 30% cases": (0.8, lambda x, rng: Trait("binary", 1.0 * (rng.random(len(x)) < special.expit(x - 1)))),
    "binary, 2% cases": (1.6, lambda x, rng: Trait("binary", 1.0 * (rng.random(len(x)) < special.expit(x - 4.2)))),
    "Poisson": (0.6, lambda x, rng: Trait("count", 1.0 * rng.poisson(0.3 * np.exp(x)))),
    "survival, 20% events": (0.8, lambda x, rng: Trait("survival", *survival_times(x, 0.2, rng)[::-1])),
}


def coverage(folder, trait, repeats, n=4000, seed=0):
    """The share of a burden's 95% intervals that hold the truth, under Beta(1, 25) weights and none by turns."""
    (effect, draw), rng, calls = PLANTED[trait], np.random.default_rng(seed), np.zeros((16, n))
    for row, carriers in zip(calls, [1] * 8 + [2, 3, 5, 8, 12, 15, 20, 30], strict=True):
        row[rng.choice(n, carriers, replace=False)] = 1
    genotypes, covered = open_store(folder, write_bed(folder / "gene", calls)), []
    people = genotypes.people.assign(status="ok")
    for repeat in range(repeats):
        x = rng.normal(size=n)
        values = draw(0.5 * x + effect * calls.sum(axis=0), rng)
        cohort = Cohort(genotypes, fit_trait("y", values, "none", pd.DataFrame({"x": x}), people, x_linked=False).model)
        burden = score_gene(cohort, rare=SAFEGUARDS, burden=True, beta=(1, 25) if repeat % 2 else ())[0].burden
        covered.append(abs(burden.beta - effect) < 1.96 * burden.se)
    return np.mean(covered)


def power(block, level, repeats, seed=0):
    """Of each test for normal traits, without the correction and with it, when one marker acts and when all do."""
    rng, calls, rows = np.random.default_rng(seed), block.toarray(), {}
    regions = {test: rejection_region(np.corrcoef(calls), test, level, precision=0.15) for test in TESTS}
    for name, size, acting in (("one marker", 5.2, 1), ("all markers", 6.5, len(calls))):
        z = []
        for _ in range(repeats):
            causes = calls[rng.choice(len(calls), acting, replace=False)]
            signal = (causes / np.linalg.norm(causes, axis=1, keepdims=True)).sum(axis=0)
            x, noise = rng.normal(size=(2, len(signal)))
            y = size * signal / np.linalg.norm(signal) + x + noise
            model = fit_glm(y, "continuous", pd.DataFrame({"x": x})).model
            z.append([z_scores(model, block, corrected) for corrected in (False, True)])
        for test, region in regions.items():
            rows[name, test] = [region.rejects(each).mean() for each in np.swapaxes(z, 0, 1)]
    return pd.DataFrame(rows, ["plain", "corrected"]).T
