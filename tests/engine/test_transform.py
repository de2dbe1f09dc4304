import numpy as np
import pytest
import statsmodels.api as sm

from diggof import set_test, signal_to_noise
from diggof.engine.transform import apply_fit, apply_transform
from support.references import ld, null_scores


def unit(covariance):
    scale = np.diag(covariance) ** -0.5
    return covariance * np.outer(scale, scale)


@pytest.fixture(scope="module")
def fits():
    """Marginal and joint z-scores of a linear model with known variance, and their correlations."""
    rng = np.random.default_rng(0)
    x = null_scores(ld("polynomial_decay")[:6, :6], 300, rng)
    y = x[:, 2] * 0.2 + rng.normal(size=300)
    joint = sm.OLS(y, x).fit(cov_type="fixed scale")
    marginal = np.array([sm.OLS(y, column).fit(cov_type="fixed scale").tvalues[0] for column in x.T])
    return (marginal, unit(x.T @ x)), (joint.tvalues, unit(joint.cov_params()))


def test_the_marginal_fit_is_the_innovated_transformation_of_the_joint_fit(fits):
    marginal, joint = fits
    for found, expected in zip(apply_transform(*joint, "innovated")[:2], marginal, strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-9)


def test_the_joint_fit_from_marginal_scores_is_that_of_statsmodels(fits):
    marginal, joint = fits
    for found, expected in zip(apply_fit(*marginal, "joint")[:2], joint, strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-9)


def test_both_fits_decorrelate_alike_if_the_joint_one_is_taken_in_reverse(fits):
    marginal, (z, corr) = fits
    reverse, identity, _ = apply_transform(z[::-1], corr[::-1, ::-1], "decorrelated")
    np.testing.assert_allclose(apply_fit(*marginal, "decorrelated")[0], reverse[::-1], atol=1e-9)
    np.testing.assert_allclose(identity, np.eye(6), atol=1e-9)


@pytest.mark.parametrize("name", ["polynomial_decay", "exponential_decay", "inverse_polynomial"])
def test_a_lone_signal_grows_from_none_through_decorrelation_and_the_bands_to_innovation(name):
    corr = ld(name)
    for place, mean in enumerate(np.eye(len(corr))):
        banded = [signal_to_noise(mean, corr, bandwidth=b)[place] for b in range(1, len(corr) + 1)]
        assert np.all(np.diff([1, *banded]) >= -1e-12)
        assert banded[0] == pytest.approx(signal_to_noise(mean, corr, "decorrelated")[place])
        assert banded[-1] == pytest.approx(np.sqrt(np.linalg.inv(corr)[place, place]))


@pytest.mark.parametrize(("a", "b", "rho"), [(0, 1, 0.5), (1, 1, -0.3), (-0.7, 1, 0.9)])
def test_two_covariates_have_the_papers_signal_to_noise_ratios(a, b, rho):
    corr, marginal, root = np.array([[1, rho], [rho, 1]]), [a + rho * b, b + rho * a], np.sqrt(1 - rho**2)
    assert signal_to_noise(marginal, corr, "innovated") == pytest.approx([a * root, b * root])
    assert signal_to_noise(marginal, corr, "decorrelated") == pytest.approx([a + rho * b, b * root])


@pytest.mark.parametrize("kind", ["decorrelated", "innovated", "banded"])
def test_singular_ld_loses_its_collinear_inputs_and_gives_no_noise(kind):
    corr = ld("array_NUP88")
    draws = null_scores(corr, 20_000, np.random.default_rng(0))
    new, new_corr, kept = apply_transform(draws, corr, kind)
    assert len(kept) == np.linalg.matrix_rank(corr, 1e-4) < len(corr)
    np.testing.assert_allclose(np.cov(new.T), new_corr, atol=0.05)
    assert f"{len(corr) - len(kept)} of {len(corr)} inputs" in set_test(draws[0], corr, "hc", transform=kind).note
