import numpy as np
import pandas as pd
import pytest
from scipy import sparse, special, stats

from diggof.model.glm import fit_glm
from diggof.model.tails import binary
from support.blocks import centred, rare_block
from support.models import z_of_calls


def scores(y, carriers):
    """The normal and the corrected z of a variant that these people carry."""
    genotype = np.zeros((1, len(y)))
    genotype[0, carriers] = 1
    model = fit_glm(y, "binary", pd.DataFrame(index=range(len(y)))).model
    return [z_of_calls(model, genotype, saddlepoint=on)[0] for on in (False, True)]


@pytest.mark.parametrize("affected", [4, 6, 10])
def test_rare_cases_get_the_exact_test_less_its_lattice_factor(affected):
    n, cases, carriers = 20_000, 400, 40
    y = (np.arange(n) < cases).astype(float)
    normal, corrected = scores(y, np.r_[:affected, n - carriers + affected : n])
    # On whole counts, the continuous saddlepoint formula gives the exact tail times (1 - exp(-t)) / t.
    tilt = special.logit(affected / carriers) - special.logit(cases / n)
    expected = stats.binom.sf(affected - 1, carriers, cases / n) * -np.expm1(-tilt) / tilt
    assert 2 * stats.norm.sf(normal) < expected / 10
    assert 2 * stats.norm.sf(corrected) == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize(("share", "effect"), [(0.02, 0.6), (0.3, -0.3), (0.5, 0.5), (0.9, 0.3)])
def test_the_series_for_common_variants_is_the_full_solution(share, effect, monkeypatch):
    rng = np.random.default_rng(0)
    carriers = rng.random(20_000) < 0.3
    y = (rng.random(20_000) < special.expit(special.logit(share) + effect * carriers)).astype(float)
    normal, by_series = scores(y, carriers)
    monkeypatch.setattr(binary, "SMALL_TILT", 0)
    assert normal != by_series == pytest.approx(scores(y, carriers)[1], abs=1e-5)


def test_scores_within_two_are_left_alone():
    normal, corrected = scores((np.arange(1000) < 100).astype(float), np.r_[:6, 960:1000])
    assert 0 < normal < 2
    assert corrected == normal


def test_the_most_extreme_outcome_is_finite():
    y = (np.arange(2000) < 1000).astype(float)
    _, corrected = scores(y, np.r_[:1000])
    assert stats.norm.logsf(corrected) + np.log(2) == pytest.approx(np.log(2) - 2000 * np.log(2), rel=1e-3)


def test_stronger_evidence_never_gives_a_smaller_z():
    y = (np.arange(600) < 456).astype(float)
    corrected = [-scores(y, np.r_[: 20 - controls, 600 - controls : 600])[1] for controls in range(10, 21)]
    assert np.all(np.diff(corrected) > 0)


def test_sparse_rows_get_the_dense_values_without_a_pass_over_the_people(monkeypatch):
    rng, n = np.random.default_rng(1), 12_000
    covariates = pd.DataFrame(rng.normal(size=(n, 5))).add_prefix("x")
    block = rare_block(n, [1, 3, 12, 40, 150, 600] * 3, rng)
    y = (rng.random(n) < special.expit(covariates["x0"] - 4)).to_numpy(float)
    for row in block.toarray() >= 1:
        y[rng.choice(np.flatnonzero(row), int(np.sqrt(row.sum())), replace=False)] = 1
    model = fit_glm(y, "binary", covariates).model
    z = model.scores(block) / np.sqrt(model.variances(block))
    expected = model.correction.correct(centred(block), z)
    assert np.count_nonzero(z > 2) > 10
    monkeypatch.delattr(binary.BinaryTail, "_dense_log_p")
    np.testing.assert_allclose(model.correction.correct(block, z), expected, atol=1e-4)
    np.testing.assert_allclose(model.correction.correct(-block, -z), -expected, atol=1e-4)


@pytest.mark.parametrize("share", [0.03, 0.5, 0.8])
def test_sparse_rows_agree_where_small_categories_and_outliers_hold_the_carriers(share):
    rng, n = np.random.default_rng(2), 3000
    site = pd.Categorical(np.digitize(np.arange(n), [12, 60, 400]))
    y = (rng.random(n) < share).astype(float)
    model = fit_glm(y, "binary", pd.DataFrame({"site": site, "pc": rng.standard_t(2, n)})).model
    block = sparse.vstack([rare_block(n, [2, 8, 30] * 3, rng, among) for among in (70, 400, n)], format="csr")
    z = np.where(np.isnan(model.variances(block)), np.nan, rng.uniform(2, 4, block.shape[0]))
    found, expected = (model.correction.correct(each, z) for each in (block, centred(block)))
    np.testing.assert_allclose(found, expected, atol=1e-4)
