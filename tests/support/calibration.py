"""False positives over nominal, for random traits on real genotypes."""

import numpy as np
import pandas as pd

from diggof import rejection_region
from diggof.scores.dosages import DenseDosages
from diggof.scores.record import Role
from support.filesets import open_store
from support.models import fitted_cohort, score_gene
from support.workflow import run, table

TESTS = ("hc", "bj", "diggof")
WINDOW = 25_000


def array_ratios(folder, data, n_traits, levels=(0.05, 0.001)):
    """The whole workflow on kg_eur. A row for each trait and level; the traits are binary and continuous by turns."""
    rng, people = np.random.default_rng(0), pd.read_csv(data / "kg_eur.fam", sep=r"\s+", header=None)[1]
    traits = {
        f"t{k}": rng.normal(size=len(people)) if k % 2 else rng.integers(2, size=len(people)) for k in range(n_traits)
    }
    pd.DataFrame({"IID": people, **traits}).to_csv(folder / "traits.csv", index=False)
    settings = {"genotypes": data / "kg_eur.bed", "genes": data / "genes.GRCh37.bed", "samples": "traits.csv"}
    results = run(folder, *(f"{name}/genes.tsv" for name in traits), **settings, traits=list(traits), batches=1)
    genes = [table(results / name / "genes.tsv").query("status == 'ok'") for name in traits]
    rows = [[level, *((each[f"p_{t}"] <= level).mean() / level for t in TESTS)] for each in genes for level in levels]
    return pd.DataFrame(rows, columns=["level", *TESTS])


def sequence_ratios(folder, data, rare, permutations, step=1, levels=(0.05, 0.001)):
    """Permuted traits of 76% cases on ibd_regions. A row for each level and every `step`-th whole window."""
    rng, rows = np.random.default_rng(0), []
    for region in ("NOD2", "IL23R"):
        genotypes = open_store(folder, data / f"{region}.bed")
        y = (np.arange(genotypes.n_people) < 0.76 * genotypes.n_people).astype(np.float32)
        cohort, traits = fitted_cohort(genotypes, y, "binary"), rng.permuted(np.tile(y, (permutations, 1)), axis=1)
        windows = (genotypes.variants["pos"] - genotypes.variants["pos"].min()) // WINDOW
        for window in range(0, windows.max(), step):
            z, corr = _permuted_scores(cohort, np.flatnonzero(windows == window), traits, rare)
            for level in levels:
                regions = (rejection_region(corr, test, level, precision=0.05, seed=window) for test in TESTS)
                rows.append([level, *(each.rejects(z).mean() / level for each in regions)])
    return pd.DataFrame(rows, columns=["level", *TESTS])


def _permuted_scores(cohort, rows, traits, rare):
    """With an intercept alone, a permutation changes neither the markers nor their correlations."""
    record, _, corr = score_gene(cohort, rows, rare)
    dosages = cohort.read(record.variants[~record.collapsed])
    if record.collapsed.any():
        collapsed = record.members[record.roles == Role.COLLAPSED]
        largest = cohort.select(collapsed).largest_minor(np.nanmean(cohort.read(collapsed), axis=1) / 2)
        dosages = np.vstack([dosages, largest])
    block = DenseDosages(dosages).block
    z = traits @ block.T / np.linalg.norm(block, axis=1) / traits[0].std(dtype=float)
    for column, genotype in zip(z.T, block, strict=True) if rare.saddlepoint else ():
        large = np.abs(column) > 2
        values, places = np.unique(column[large].round(7), return_inverse=True)
        column[large] = cohort.model.null().correction.correct(np.tile(genotype, (len(values), 1)), values)[places]
    return z, corr
