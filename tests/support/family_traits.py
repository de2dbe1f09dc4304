"""False positives over nominal for simulated null traits among relatives, with and without the mixed model."""

import tempfile
from collections import Counter
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from diggof import set_tests
from diggof.model.mixed_fit import refit_mixed
from diggof.scores.dosages import DenseDosages
from diggof.structure.pca import common_rows, principal_components
from support import null_traits
from support.families import fit_among, grm_of, pedigree_grm
from support.filesets import open_store
from support.qc import checked

HERITABILITY = 0.5
N_MICE_TRAITS = 32
LEVELS = (0.05, 0.01, 0.001)
# A trait's type, and its values given a standard normal liability.
TRAITS = {
    "normal": ("continuous", lambda liability: liability),
    "log-normal": ("continuous", np.exp),
    "binary, 30% cases": ("binary", lambda liability: liability > np.quantile(liability, 0.7)),
    "binary, 5% cases": ("binary", lambda liability: liability > np.quantile(liability, 0.95)),
    "binary, 1% cases": ("binary", lambda liability: liability > np.quantile(liability, 0.99)),
}
_SET_SIZE, _CAUSES, _SIBLINGS = 10, 500, 4


def mice_ratios(data, trait, n_traits, *, mixed=True, seed=0, levels=LEVELS):
    """By test and level, in the mice of the folder `data`, with two PCs. The Series' name is the number of sets.

    Each trait comes from 500 variants of the odd chromosomes. Sets are ten neighbours on the even ones.
    """
    (kind, values), rng, counts, n_sets = TRAITS[trait], np.random.default_rng(seed), Counter(), 0
    with tempfile.TemporaryDirectory() as folder:
        genotypes = open_store(folder, data / "hs1940.bed")
        outcome, grm = checked(genotypes), grm_of(Path(folder), genotypes, relatives="skip")
        pcs = principal_components(genotypes, outcome.people, outcome.variants, 2, 0, outcome.pairs if mixed else None)
        rows = np.flatnonzero(outcome.variants["status"] == "ok")
        calls, chromosome = DenseDosages(genotypes.read(rows)).block, outcome.variants["chrom"].to_numpy()[rows]
        odd = np.flatnonzero((chromosome.astype(int) % 2 == 1) & (calls.std(axis=1) > 0))
        even = sorted(set(chromosome[chromosome.astype(int) % 2 == 0]))
        tested = {name: calls[(chromosome == name) & np.isin(rows, common_rows(outcome.variants))] for name in even}
        for _ in range(n_traits):
            causes = calls[rng.choice(odd, _CAUSES, replace=False)]
            genetic = rng.normal(size=_CAUSES) @ (causes / causes.std(axis=1, keepdims=True))
            refit = partial(refit_mixed, grm=grm, chromosomes=even) if mixed else None
            y = values(_liability(genetic / genetic.std(), rng))
            model = fit_among(y, kind, {"PC1": pcs.scores[:, 0], "PC2": pcs.scores[:, 1]}, refit).model
            for name, block in tested.items():
                for found in _test_sets(model.null([name]), block):
                    n_sets += 1
                    counts.update((test, level) for test in found for level in levels if found[test].pvalue < level)
    index = pd.MultiIndex.from_product([null_traits.TESTS, levels], names=["test", "level"])
    return pd.Series([counts[test, level] / (level * n_sets) for test, level in index], index, name=n_sets)


def sibship_ratios(data, trait, fits, shifts, *, n_families=1000, corrected=True, seed=0):
    """By test and level, for the rare variants of the folder als_simulated, passed down to sibships of four.

    Moving the genotypes along by whole families gives another null data set under the same fitted model.
    """
    (kind, values), rng, n = TRAITS[trait], np.random.default_rng(seed), _SIBLINGS * n_families
    family, (blocks, regions) = np.arange(n) // _SIBLINGS, _sibship_windows(data, n_families)
    together, z = csr_array(np.vstack([block.toarray() for block in blocks])), []
    with tempfile.TemporaryDirectory() as folder:
        refit = partial(refit_mixed, grm=pedigree_grm(Path(folder), family), chromosomes=())
        for _ in range(fits):
            genetic = (rng.normal(size=n_families)[family] + rng.normal(size=n)) / np.sqrt(2)
            model = fit_among(values(_liability(genetic, rng)), kind, {}, refit).model.null()
            moves = _SIBLINGS * rng.choice(n_families, shifts, replace=False)
            z.append(null_traits.z_scores(model, null_traits.shifted(together, moves), corrected))
    z = np.concatenate(z).reshape(-1, together.shape[0])
    parts = np.split(z, np.cumsum([block.shape[0] for block in blocks])[:-1], axis=1)
    counts = sum(null_traits.rejections(part, own) for part, own in zip(parts, regions, strict=True))
    return (counts / (len(z) * len(blocks) * counts.index.get_level_values("level"))).rename(len(z) * len(blocks))


@cache
def _sibship_windows(data, n_families):
    """The markers of two windows among the children of the first people, and each window's rejection regions."""
    rng, family = np.random.default_rng(0), np.arange(_SIBLINGS * n_families) // _SIBLINGS
    parents = null_traits.rare_variants(data, 2 * n_families).toarray()
    calls = sum(rng.random((len(parents), len(family))) < parents[:, side + family] / 2 for side in (0, n_families))
    blocks = null_traits.windows(csr_array(calls[calls.any(axis=1)].astype(float)))[::2]
    return blocks, [null_traits.regions(block, levels=LEVELS) for block in blocks]


def _liability(genetic, rng):
    return np.sqrt(HERITABILITY) * genetic + np.sqrt(1 - HERITABILITY) * rng.normal(size=len(genetic))


def _test_sets(model, block):
    covariance, u = model.covariance(block), model.scores(block)
    spread = np.sqrt(np.diag(covariance))
    z, corr = model.correction.correct(block, u / spread), covariance / np.outer(spread, spread)
    for start in range(0, len(z) - _SET_SIZE + 1, _SET_SIZE):
        own = slice(start, start + _SET_SIZE)
        yield set_tests(z[own], corr[own, own], null_traits.TESTS, precision=0.2, seed=start)


def family_rows(data):
    """The rows of the table of false-positive rates that concern relatives. `data` holds the public cohorts."""
    mice, als = data / "hs_mice", data / "als_simulated"
    rows = {"Mice, normal, no mixed model": mice_ratios(mice, "normal", 4, mixed=False)}
    rows |= {
        f"Mice, {trait}, mixed model": mice_ratios(mice, trait, N_MICE_TRAITS)
        for trait in ("normal", "binary, 30% cases")
    }
    skewed = ("normal", "log-normal", "binary, 5% cases", "binary, 1% cases")
    return rows | {f"Sibships, {trait}, mixed model": sibship_ratios(als, trait, 40, 300) for trait in skewed}
