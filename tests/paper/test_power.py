from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import diggof
from diggof.paper.studies import correlations, regression
from diggof.paper.studies.effort import effort
from diggof.paper.studies.empirical import EmpiricalNull
from diggof.paper.studies.power import Regression, mean_model_power, regression_power

QUICK = effort(quick=True)


def test_empirical_pvalues_match_sidak_and_chi_square():
    rng = np.random.default_rng(0)
    z = 1.2 * rng.standard_normal((50, 10))
    p = EmpiricalNull(np.eye(10), ["minp", "skat"], 40_000, rng).pvalues(z)
    assert p["minp"] == pytest.approx(1 - (1 - 2 * stats.norm.sf(np.abs(z).max(axis=1))) ** 10, abs=0.01)
    assert p["skat"] == pytest.approx(stats.chi2.sf((z**2).sum(axis=1), 10), abs=0.01)


@pytest.mark.parametrize("test", ["hc", "bj", "diggof"])
def test_empirical_pvalues_match_theorem_1(test):
    rng, corr = np.random.default_rng(1), correlations.equal(12, 0.4)
    z = 1.3 * correlations.normal_draws(corr, 8, rng)
    exact = [diggof.set_test(row, corr, test, method="exact").pvalue for row in z]
    assert EmpiricalNull(corr, [test], 40_000, rng).pvalues(z)[test] == pytest.approx(exact, abs=0.01)


def test_without_a_signal_every_test_rejects_at_its_level():
    many = replace(QUICK, mean_replicates=10_000, null_draws=20_000)
    table = mean_model_power("", correlations.polynomial(30), [(1, 0.0)], many, np.random.default_rng(2))
    assert len(table) == 10
    assert table["power"].to_numpy() == pytest.approx(0.05, abs=0.009)


def test_skats_power_on_independent_covariates_is_that_of_a_noncentral_chi_square():
    study = Regression(regression.gaussian_covariates, regression.linear_scores)
    many = replace(QUICK, designs=4, traits=1000)
    table = regression_power(study, "Case 1", (0, 0, 0), 3, many, np.random.default_rng(3))
    # Chance correlations of 1/sqrt(1000) add a tenth to the shift and to the null variance.
    degrees, shift = 100 / 1.1, 3 * 1000 * 0.09**2
    expected = stats.ncx2.sf(stats.chi2.isf(0.05, degrees), degrees, shift)
    assert table.set_index("test")["power"]["skat"] == pytest.approx(expected, abs=0.04)


def test_genotype_covariates_are_binomial_with_the_correlation_asked_for():
    corr = correlations.two_blocks(6, 3, correlations.STRUCTURES["D"])
    x = regression.genotype_covariates(corr)(100_000, np.random.default_rng(4))
    assert np.bincount(x.astype(int).ravel()) / x.size == pytest.approx([0.49, 0.42, 0.09], abs=0.005)
    assert np.corrcoef(x.T) == pytest.approx(corr, abs=0.012)


def test_linear_scores_have_the_mean_of_statsmodels_marginal_fits():
    rng = np.random.default_rng(5)
    x, effects = correlations.normal_draws(correlations.equal(3, 0.5), 400, rng), np.array([0.2, 0, 0])
    fits = [sm.OLS(x @ effects, sm.add_constant(column.astype(float))).fit() for column in x.T]
    expected = [fit.params[1] / np.sqrt(fit.normalized_cov_params[1, 1]) for fit in fits]
    assert regression.linear_scores(x, effects, 20_000, rng).mean(axis=0) == pytest.approx(expected, abs=0.03)


def test_logistic_scores_are_standard_normal_under_the_null_and_half_as_strong_as_linear_ones():
    rng = np.random.default_rng(6)
    x = regression.genotype_covariates(np.eye(2))(1000, rng)
    z = regression.logistic_scores(x, np.zeros(2), 4000, rng)
    assert stats.kstest(z[:, 0], "norm").statistic < 0.04
    effects = np.array([0.2, 0])
    linear = regression.linear_scores(x, effects, 4000, rng).mean(axis=0)
    assert regression.logistic_scores(x, effects, 4000, rng).mean(axis=0) == pytest.approx(linear / 2, abs=0.07)


def test_the_seven_cases_follow_the_papers_table():
    cases = {name: correlations.two_blocks(20, 10, b) for name, b in correlations.seven_cases(0.5).items()}
    assert [(c[0, 2], c[10, 12], c[8, 10]) for c in cases.values()] == [
        (0, 0, 0),
        (0.5, 0, 0),
        (0.5, 0.5, 0),
        (0.5, 0.5, 0.5),
        (1 / 3, 0, 0),
        (1 / 3, 1 / 3, 0),
        (1 / 3, 1 / 3, 1 / 3),
    ]
