import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from diggof.scores import ld
from diggof.scores.record import Role
from support.filesets import open_store, random_calls, write_bed
from support.models import SAFEGUARDS, fitted_cohort, score_gene

N = 400
RNG = np.random.default_rng(1)
COVARIATES = pd.DataFrame({"age": RNG.normal(50, 10, N), "site": pd.Categorical(RNG.choice(list("abc"), N))})
DESIGN = np.column_stack([np.ones(N), pd.get_dummies(COVARIATES, drop_first=True).to_numpy(float)])
LINEAR = (COVARIATES["age"].to_numpy() - 50) / 15
TRAITS = {
    "continuous": (LINEAR + RNG.normal(size=N), sm.families.Gaussian()),
    "binary": (RNG.random(N) < 1 / (1 + np.exp(1 - LINEAR)), sm.families.Binomial()),
    "count": (RNG.poisson(np.exp(LINEAR) * RNG.gamma(2, 1, N)), sm.families.Poisson()),
}


def cohort_of(folder, calls, kind="binary", variants=None, people=None, **options):
    genotypes = open_store(folder, write_bed(folder / "cohort", calls, variants, people), build="GRCh37")
    return fitted_cohort(genotypes, TRAITS[kind][0], kind, COVARIATES, **options)


def imputed(calls):
    return np.where(np.isnan(calls), np.nanmean(calls, axis=1, keepdims=True), calls)


def rare_calls(counts):
    calls = np.zeros((len(counts), N))
    for row, count in enumerate(counts):
        calls[row, np.random.default_rng(row).choice(N, count, replace=False)] = 1
    return calls


@pytest.mark.parametrize("kind", TRAITS)
def test_z_is_the_score_test_of_statsmodels(tmp_path, kind):
    calls = random_calls(6, N, missing=0.05)
    _, z, _ = score_gene(cohort_of(tmp_path, calls, kind))
    y, family = TRAITS[kind]
    null = sm.GLM(y.astype(float), DESIGN, family=family).fit(scale=None if kind == "binary" else "X2", tol=1e-12)
    weights = family.variance(null.mu)
    adjusted = [sm.WLS(g, DESIGN, weights).fit().resid for g in imputed(calls)]
    expected = [g @ (y - null.mu) / np.sqrt(null.scale * (g * g) @ weights) for g in adjusted]
    np.testing.assert_allclose(z, expected, atol=1e-7)
    if kind == "binary":
        chi2 = [null.score_test(exog_extra=g[:, None])[0][0] for g in imputed(calls)]
        np.testing.assert_allclose(z**2, chi2, rtol=1e-6)


def test_ld_is_the_weighted_correlation_left_by_the_covariates(tmp_path):
    calls = random_calls(6, N, missing=0.05)
    calls[1, : N // 2] = calls[0, : N // 2]
    calls[2] = np.clip(np.round(LINEAR + 1), 0, 2)
    _, _, corr = score_gene(cohort_of(tmp_path, calls))
    risks = sm.Logit(TRAITS["binary"][0], DESIGN).fit(disp=0).predict()
    weights = risks * (1 - risks)
    left = np.array([sm.WLS(g, DESIGN, weights).fit().wresid for g in imputed(calls)])
    left /= np.linalg.norm(left, axis=1, keepdims=True)
    np.testing.assert_allclose(corr, left @ left.T, atol=1e-6)


def test_ld_read_in_pieces_is_the_same(tmp_path, monkeypatch):
    cohort = cohort_of(tmp_path, np.vstack([random_calls(7, N, missing=0.1), rare_calls([3, 4])]))
    whole = score_gene(cohort, rare=SAFEGUARDS)[2]
    monkeypatch.setattr(ld, "_HELD_CALLS", 900)
    np.testing.assert_allclose(score_gene(cohort, rare=SAFEGUARDS)[2], whole, atol=1e-6)


def test_recoding_a_variant_changes_only_its_sign(tmp_path):
    calls = np.vstack([random_calls(30, N, missing=0.02), rare_calls([3, 9])])
    _, z, corr = score_gene(cohort_of(tmp_path, calls), rare=SAFEGUARDS)
    (tmp_path / "recoded").mkdir()
    _, z2, corr2 = score_gene(cohort_of(tmp_path / "recoded", 2 - calls), rare=SAFEGUARDS)
    sign = np.append(-np.ones(30), 1)  # the collapsed marker counts minor alleles either way
    np.testing.assert_allclose(z2, sign * z, atol=1e-6)
    np.testing.assert_allclose(corr2, corr * np.outer(sign, sign), atol=1e-6)


def test_rare_variants_become_one_marker_of_their_largest_dosage(tmp_path):
    rare = rare_calls([1, 10, 4, 11])
    rare[2, np.flatnonzero(rare[2])[0]] = 2
    cohort = cohort_of(tmp_path, np.vstack([rare, rare[:3].max(axis=0)]), "continuous")
    record, z, corr = score_gene(cohort, rare=SAFEGUARDS)
    assert record.roles.tolist() == [Role.COLLAPSED] * 3 + [Role.TESTED] * 2
    assert z[2] == pytest.approx(z[1])
    assert corr[1, 2] == pytest.approx(1)


def test_constant_and_explained_variants_are_left_out_with_their_reason(tmp_path):
    site_a = (COVARIATES["site"] == "a").to_numpy(float)
    calls = np.vstack([np.zeros(N), np.full(N, np.nan), np.ones(N), site_a, random_calls(1, N)])
    record, z, _ = score_gene(cohort_of(tmp_path, calls))
    assert record.roles.tolist() == [*[Role.MONOMORPHIC] * 2, *[Role.EXPLAINED] * 2, Role.TESTED]
    assert len(z) == 1


def test_a_large_set_is_thinned_by_ld_and_not_by_its_scores(tmp_path):
    calls = np.repeat(random_calls(5, N), 3, axis=0)
    for kind in ("binary", "continuous"):
        (tmp_path / kind).mkdir()
        _, z, corr = score_gene(cohort_of(tmp_path / kind, calls, kind), max_markers=5)
        assert len(z) == 5
        assert np.abs(corr - np.eye(5)).max() < 0.3


def test_rank_normal_scores_depend_on_the_order_of_the_trait_alone(tmp_path):
    calls = random_calls(4, N)
    genotypes = open_store(tmp_path, write_bed(tmp_path / "cohort", calls))
    y = TRAITS["continuous"][0]
    z = score_gene(fitted_cohort(genotypes, np.exp(5 * y), "continuous", transform="rank_normal"))[1]
    normal = stats.norm.ppf((stats.rankdata(y) - 0.5) / N)
    np.testing.assert_allclose(z, [np.corrcoef(g, normal)[0, 1] * np.sqrt(N - 1) for g in calls], atol=1e-9)


def test_x_is_adjusted_for_sex_and_autosomes_are_not(tmp_path):
    male = np.arange(N) % 2 == 0
    calls = np.tile(np.where(male, 2 * (random_calls(1, N)[0] > 0), random_calls(1, N, seed=1)[0]), (2, 1))
    variants = {"chrom": ["1", "X"], "pos": [5, 50_000_000]}
    bed = write_bed(tmp_path / "cohort", calls, variants, {"sex": np.where(male, 1, 2)})
    y = 3.0 * male + np.random.default_rng(0).normal(size=N)
    cohort = fitted_cohort(open_store(tmp_path, bed, build="GRCh37"), y, "continuous")
    for row, design in enumerate([np.ones((N, 1)), np.column_stack([np.ones(N), male])]):
        g, r = (sm.OLS(values, design).fit().resid for values in (calls[row], y))
        expected = np.corrcoef(g, r)[0, 1] * np.sqrt(N - design.shape[1])
        assert score_gene(cohort, [row])[1][0] == pytest.approx(expected)
