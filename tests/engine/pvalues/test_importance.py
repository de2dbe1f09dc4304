from math import log

import numpy as np
import pytest
from scipy.linalg import block_diag

from diggof import set_test, set_tests
from diggof.engine.arguments import checked_null
from diggof.engine.gof.statistic import log_pvalues
from diggof.engine.pvalues.simulation import sampling
from diggof.engine.pvalues.simulation.axes import strong_axes
from diggof.engine.pvalues.simulation.mixture import Mixture
from support.references import equal, ld

slow = pytest.mark.slow


@pytest.fixture
def no_fall_back(monkeypatch):
    monkeypatch.setattr(sampling, "Search", None)


def assert_within_errors(found, truth):
    for test in found:
        error = np.hypot(found[test].rel_se, truth[test].rel_se)
        assert abs(found[test].log10_pvalue - truth[test].log10_pvalue) * log(10) <= 3.5 * error, test


@pytest.mark.usefixtures("no_fall_back")
@pytest.mark.parametrize(("sided", "z"), [(2, 3), (1, 4), pytest.param(2, 6, marks=slow)])
def test_it_matches_theorem_1(sided, z):
    scores, corr = z + np.linspace(-1, 1, 16), equal(16, 0.7)
    found, exact = (set_tests(scores, corr, sided=sided, method=method) for method in ("simulation", "exact"))
    assert_within_errors(found, exact)


def test_weak_or_scattered_ld_is_left_to_splitting():
    assert strong_axes(checked_null(ld("array_NTN1")))
    assert not strong_axes(checked_null(np.eye(50)))
    assert not strong_axes(checked_null(block_diag(*[equal(8, 0.9)] * 12)))


def test_the_check_finds_a_block_that_the_mixture_never_draws(monkeypatch):
    """Two like blocks share the tail, so a mixture that is blind to one gives half the p-value, with a small error."""
    corr = block_diag(equal(10, 0.99), equal(10, 0.98))
    truth = set_tests(5.5 * corr[0], corr, ["bj"], precision=0.05)

    def one_shift(self, x):
        return self.radius**2 / 2 + log(2) - self.radius * np.abs(x[0]).astype(float)

    def shifted(self, rng, size):
        x = rng.standard_normal((len(corr), size), np.float32)
        x[0] += self.radius
        return x

    monkeypatch.setattr(Mixture, "draw", shifted)
    monkeypatch.setattr(Mixture, "log_weights", one_shift)
    ratios = [set_test(5.5 * corr[0], corr, "bj", seed=seed).pvalue / truth["bj"].pvalue for seed in range(20)]
    assert np.mean(np.abs(np.log(ratios)) < log(1.35)) >= 0.8


@pytest.mark.parametrize("z", [pytest.param(5.5, marks=slow), 12])
def test_it_agrees_with_splitting_on_real_ld(z, monkeypatch):
    corr = ld("array_NTN1")
    found = set_tests(z * corr[7] + 0.2, corr)
    monkeypatch.setattr(sampling, "strong_axes", lambda _: None)
    assert_within_errors(found, set_tests(z * corr[7] + 0.2, corr))


@slow
def test_the_reported_error_is_the_spread_over_seeds():
    corr = ld("array_NTN1")
    runs = [set_tests(4.5 * corr[7] + 0.2, corr, seed=seed) for seed in range(80)]
    for test in runs[0]:
        logs, errors = np.array([(run[test].log10_pvalue, run[test].rel_se) for run in runs]).T
        assert errors.max() <= 0.1
        assert logs.std() * log(10) == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.3), test


@pytest.mark.parametrize("z", [4.5, 15, 100])
def test_copies_of_one_variant_have_its_p_value(z):
    found = set_tests(np.full(8, z), np.ones((8, 8)), ["hc", "bj", "diggof"], method="simulation")
    for result in found.values():
        assert result.log10_pvalue == pytest.approx(log_pvalues(z, 2) / log(10), rel=0.04)
