import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

from diggof.model.glm import fit_glm
from diggof.model.tails import residual
from support.blocks import centred, rare_block
from support.null_traits import TRAITS, null_model, null_z, z_scores

NOT_BINARY = [name for name, (kind, _) in TRAITS.items() if kind != "binary"]


def model_of(y, kind="continuous", **covariates):
    return fit_glm(y, kind, pd.DataFrame(covariates, index=range(len(y)))).model


@pytest.mark.parametrize("z", [-1.0, 1.5, 3.0, 4.5])
def test_a_gamma_trait_gets_the_tails_of_a_gamma_sum(z):
    n, carriers = 200_000, 15
    model = model_of(stats.gamma.ppf((np.arange(n) + 0.5) / n, 2))
    block = sparse.csr_array((np.arange(n) < carriers)[None].astype(float))
    total = stats.gamma(2 * carriers)
    expected = total.sf(total.mean() + abs(z) * total.std()) + total.cdf(total.mean() - abs(z) * total.std())
    (corrected,) = model.correction.correct(block, np.array([z]))
    assert np.sign(corrected) == np.sign(z)
    assert 2 * stats.norm.sf(abs(corrected)) == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("covariate", [False, True])
@pytest.mark.parametrize("trait", NOT_BINARY)
def test_sparse_rows_get_the_dense_values_whatever_shares_their_block(trait, covariate):
    rng = np.random.default_rng(0)
    model, block = null_model(trait, 2000, covariate, rng), rare_block(2000, [1, 2, 11, 30, 150] * 4, rng)
    z = z_scores(model, block)
    np.testing.assert_allclose(z, z_scores(model, centred(block)), atol=0.05)
    np.testing.assert_allclose(z, -z_scores(model, -block), atol=1e-6)
    for form in (block, centred(block)):
        assert [z_scores(model, form[[k]])[0] for k in range(5)] == z_scores(model, form)[:5].tolist()


@pytest.mark.parametrize("trait", ["gamma", "log-normal", "Poisson", "survival, 2% events"])
def test_single_scores_are_nominal_with_a_covariate_that_changes_the_variance(trait):
    rng = np.random.default_rng(1)
    z = null_z(trait, rare_block(2000, [11, 15, 25], rng), True, 8, 1000, rng)
    assert 0.8 < np.mean(np.abs(z) > stats.norm.isf(0.025)) / 0.05 < 1.2
    assert np.mean(np.abs(z) > stats.norm.isf(0.0005)) / 0.001 < 1.7


def test_a_variant_of_the_group_that_varies_most_is_nominal():
    rng, group = np.random.default_rng(2), np.arange(3000) < 400
    block, found = rare_block(3000, [12, 40] * 100, rng, among=400), []
    for _ in range(10):
        model = model_of(rng.gamma(2, size=3000) * np.where(group, 3, 1), group=group * 1.0)
        found.append([z_scores(model, block, corrected) for corrected in (False, True)])
    plain, corrected = np.mean(np.abs(found) > stats.norm.isf(0.025), axis=(0, 2)) / 0.05
    assert plain > 5
    assert 0.7 < corrected < 1.3


def test_a_common_variant_that_a_covariate_nearly_explains_counts_as_rare():
    rng, n = np.random.default_rng(3), 4000
    known, differ = rng.binomial(2, 0.3, n).astype(float), (np.arange(n) < 12).astype(float)
    model = model_of(rng.lognormal(size=n) + 2.5 * differ, known=known)
    rare, common = z_scores(model, centred(sparse.csr_array([differ, known + differ])))
    assert common == pytest.approx(rare, abs=1e-3)
    assert rare < z_scores(model, sparse.csr_array([differ]), corrected=False)[0] - 0.5


def test_common_variants_of_a_large_cohort_are_left_as_they_are(monkeypatch):
    rng = np.random.default_rng(4)
    model, calls = model_of(rng.gamma(2, size=20_000)), rng.binomial(2, 0.3, (4, 20_000))
    monkeypatch.delattr(residual, "solve_tails")
    z = np.array([0.5, -1.9, 3, np.nan])
    np.testing.assert_array_equal(model.correction.correct(calls - calls.mean(axis=1, keepdims=True), z), z)


@pytest.mark.parametrize("trait", ["normal", "log-normal", "Poisson"])
def test_stronger_evidence_never_gives_a_smaller_z_however_strong(trait):
    rng, z = np.random.default_rng(5), np.geomspace(0.01, 200, 120)
    model, block = null_model(trait, 2000, False, rng), rare_block(2000, [12], rng)
    corrected = model.correction.correct(block[np.zeros(len(z), int)], z)
    assert np.all(np.diff(corrected) > 0)
    assert np.all(corrected <= np.maximum(z, 2))
