"""False positives over nominal for simulated null traits on the rare variants of als_simulated.

A trait is independent of the genotypes, so moving every genotype along by some number of people gives another
null data set under the same fitted model. Thousands of such shifts form one sparse block, which the model's own
code scores and corrects. Each window keeps one rejection region.
"""

import tempfile
from functools import cache

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats
from scipy.sparse import csr_array

from diggof import rejection_region
from diggof.model.cox_fit import fit_cox
from diggof.model.glm import fit_glm
from support.filesets import open_store

TESTS = ("hc", "bj", "diggof")
LEVELS = (0.05, 0.01, 0.001, 1e-4)
# A trait's type, and its values given the effect x of the covariate. In all but the first, x changes the variance.
TRAITS = {
    "normal": ("continuous", lambda x, rng: x + rng.normal(size=len(x))),
    "gamma": ("continuous", lambda x, rng: np.exp(x) * rng.gamma(2, size=len(x))),
    "log-normal": ("continuous", lambda x, rng: np.exp(x + rng.normal(size=len(x)))),
    "Poisson": ("count", lambda x, rng: rng.poisson(0.3 * np.exp(x))),
    "zero-inflated": ("count", lambda x, rng: rng.poisson(2 * np.exp(x)) * (rng.random(len(x)) < 0.3)),
    "survival, 2% events": ("survival", lambda x, rng: survival_times(x, 0.02, rng)),
    "survival, 60% events": ("survival", lambda x, rng: survival_times(x, 0.6, rng)),
    "binary, 50% cases": ("binary", lambda x, rng: _cases(x, 0.5, rng)),
    "binary, 1% cases": ("binary", lambda x, rng: _cases(x, 0.01, rng)),
    "binary, 3% cases": ("binary", lambda x, rng: _cases(x, 0.03, rng)),
}
_SUSPECT, _SAMPLED = 0.012, 0.04
STRONG = 0.8  # the covariate's effect for each standard deviation, on the scale of the linear predictor


def survival_times(x, share, rng):
    """Times and events under the log hazards x, with uniform censoring that leaves this share of events."""
    onset, censoring = rng.exponential(np.exp(-x)), rng.random(len(x))
    censoring *= np.quantile(onset / censoring, share)
    return np.minimum(onset, censoring), (onset <= censoring).astype(float)


def _cases(x, share, rng):
    liability = x + rng.logistic(size=len(x))
    return liability > np.quantile(liability, 1 - share)


def null_model(trait, n, covariate, rng):
    """The model of one fresh trait of TRAITS, with or without a strong covariate."""
    kind, draw = TRAITS[trait]
    x = rng.normal(size=n)
    values = draw(STRONG * x * covariate, rng)
    table = pd.DataFrame({"x": x} if covariate else {}, index=range(n))
    return (fit_cox(*values, table) if kind == "survival" else fit_glm(values.astype(float), kind, table)).model


@cache
def rare_variants(data, n):
    """Autosomal variants below 1% among the first n people, as a sparse block. Missing calls count as 0."""
    with tempfile.TemporaryDirectory() as folder:
        store = open_store(folder, data / "genotypes.vcf.gz", build="GRCh38")
        calls = np.nan_to_num(store.read(np.flatnonzero(store.variants["chrom"] != "X"), np.arange(n)))
    counts = calls.sum(axis=1)
    return csr_array(calls[(counts > 0) & (counts < 0.02 * n)].astype(float))


def windows(variants, count=4, collapse_mac=10):
    """The markers of so many runs of neighbours: the commoner variants, then the rest collapsed into one."""
    markers = []
    for calls in np.array_split(variants.toarray(), count):
        rare = calls.sum(axis=1) <= collapse_mac
        markers.append(csr_array(np.vstack([calls[~rare], calls[rare].max(axis=0)])))
    return markers


def shifted(block, shifts):
    """A copy of the block for each shift of its people, one below another."""
    people = (block.indices + np.asarray(shifts, block.indices.dtype)[:, None]) % block.shape[1]
    ends = np.cumsum(np.r_[0, np.tile(np.diff(block.indptr), len(shifts))], dtype=people.dtype)
    return csr_array((np.tile(block.data, len(shifts)), people.ravel(), ends), (len(ends) - 1, block.shape[1]))


def z_scores(model, block, corrected=True):
    z = model.scores(block) / np.sqrt(model.variances(block))
    return model.correction.correct(block, z) if corrected else z


def null_z(trait, block, covariate, fits, shifts, rng, corrected=True):
    """z (fits × shifts, markers), from so many fresh traits with so many shifts of each."""
    n, step, parts = block.shape[1], max(1, 200_000 // block.nnz), []
    for _ in range(fits):
        model, moves = null_model(trait, n, covariate, rng), rng.choice(n, shifts, replace=False)
        parts += [z_scores(model, shifted(block, moves[at : at + step]), corrected) for at in range(0, shifts, step)]
    return np.concatenate(parts).reshape(-1, block.shape[0])


def regions(block, tests=TESTS, levels=LEVELS):
    """For each test, its rejection region at each level, from the largest level down."""
    corr = np.corrcoef(block.toarray())
    return {
        test: {
            level: rejection_region(corr, test, level, precision=0.02 if level > 0.005 else 0.07) for level in levels
        }
        for test in tests
    }


def rejections(z, by_test, weights=None):
    """How many rows of z each test rejects, or their total weight, as a Series by test and level."""
    totals = {}
    for test, by_level in by_test.items():
        left = np.arange(len(z))
        for level, region in by_level.items():
            left = left[region.rejects(np.nan_to_num(z[left]))] if len(left) else left
            totals[test, level] = len(left) if weights is None else weights[left].sum()
    return pd.Series(totals).rename_axis(["test", "level"])


def ratios(models, blocks, by_window, shifts, *, corrected=True, seed=0):
    """False positives over nominal by test and level, pooled over the models, the windows and so many shifts.

    Only the shifts that a rough score marks as suspect are all scored. A random share of the others stands for
    them all, which leaves the estimate unbiased.
    """
    rng, found, tests = np.random.default_rng(seed), [([], []) for _ in blocks], 0
    for model in models:
        for block, (z, weights) in zip(blocks, found, strict=True):
            suspect = _suspect(model, block, shifts)
            moves = np.flatnonzero(suspect | (rng.random(shifts) < _SAMPLED))
            z.append(z_scores(model, shifted(block, moves), corrected).reshape(len(moves), -1))
            weights.append(np.where(suspect[moves], 1, 1 / _SAMPLED))
            tests += shifts
    parts = zip(found, by_window, strict=True)
    totals = sum(rejections(np.vstack(z), by_test, np.concatenate(weights)) for (z, weights), by_test in parts)
    return totals / (tests * totals.index.get_level_values("level"))


def _suspect(model, block, shifts):
    """Which of the first shifts have a large score, or many, once each marker's rough scores are made normal."""
    plain = getattr(model, "linear", model)
    residuals, variances = plain.residuals, plain.weights
    if plain.strata.any():
        totals = np.bincount(plain.strata, variances)
        residuals = residuals - variances * (np.bincount(plain.strata, residuals) / totals)[plain.strata]
        variances = variances * (np.bincount(plain.strata, residuals**2) / totals)[plain.strata]
    people = np.unique(block.indices)
    moved = (sliding_window_view(np.r_[each, each].astype("f4"), shifts)[people] for each in (residuals, variances))
    listed = block[:, people].astype("f4")
    rough = np.abs(listed @ next(moved)) / np.sqrt(listed**2 @ next(moved) + 1e-9)
    squares = stats.chi2.isf((np.arange(shifts) + 0.5) / shifts, 1)[np.argsort(np.argsort(-rough))]
    measures = squares.max(axis=0), squares.sum(axis=0), np.sqrt(squares).sum(axis=0), squares.min(axis=0)
    return np.any([each > np.quantile(each, 1 - _SUSPECT) for each in measures], axis=0)


def expression_ratios(data, count, permutations, *, corrected=True):
    """Permuted copies of the most skewed expression traits, on four windows of 15 of the less common variants."""
    levels, rng = expression(data), np.random.default_rng(0)
    blocks, by_window = _expression_windows(data)
    traits = [levels[name].to_numpy() for name in levels.skew().nlargest(count).index] * permutations
    models = (fit_glm(rng.permutation(y), "continuous", pd.DataFrame(index=range(len(y)))).model for y in traits)
    return ratios(models, blocks, by_window, len(levels), corrected=corrected)


@cache
def _expression_windows(data):
    with tempfile.TemporaryDirectory() as folder:
        store = open_store(folder, data / "geuvadis.bed")
        runs = [np.nan_to_num(store.read(np.arange(start, start + 2000))) for start in range(10_000, 90_000, 20_000)]
    blocks = []
    for calls in runs:
        calls = np.where(calls.mean(axis=1, keepdims=True) > 1, 2 - calls, calls).astype(float)
        blocks.append(csr_array(calls[np.sort(np.argsort(calls.sum(axis=1), kind="stable")[:150])[::10]]))
    return blocks, [regions(block, levels=LEVELS[:3]) for block in blocks]


def expression(data):
    """The expression traits of geuvadis_chr22: a column for each, and a row for each person of the genotypes."""
    people = pd.read_csv(data / "geuvadis.fam", sep=r"\s+", header=None)[1]
    return pd.read_csv(data / "expression.tsv.gz", sep="\t", index_col="IID").loc[people].select_dtypes(float)
