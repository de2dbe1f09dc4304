import numpy as np
import pytest

from diggof.sumstats.panel_ld import RECOMMENDED_PEOPLE, contradiction, report_panel_size

SIGNS = np.where(np.arange(12) % 3, 1, -1)
CORR = 0.95 ** np.abs(np.subtract.outer(np.arange(12), np.arange(12))) * np.outer(SIGNS, SIGNS)


@pytest.mark.parametrize("signal", [0, 5, 40, 400])
def test_a_true_signal_is_no_contradiction_however_strong(signal):
    """Also when the causal variant, the first, is not among those tested."""
    rng = np.random.default_rng(0)
    for noise in rng.multivariate_normal(np.zeros(12), CORR, 300):
        assert contradiction(noise + signal * CORR[rng.integers(12)], CORR, 500) is None
        assert contradiction((noise + signal * CORR[0])[1:], CORR[1:, 1:], 500) is None


@pytest.mark.parametrize("signal", [5, 40, 400])
@pytest.mark.parametrize("wrong", [3, 5, 6])
def test_a_wrong_sign_is_found(signal, wrong):
    z = signal * CORR[5]
    z[wrong] *= -1
    assert contradiction(z, CORR, 500) == wrong
    assert contradiction(z, CORR, 500, signed=np.arange(12) != wrong) is None


def test_a_lone_hit_among_its_near_copies_is_found_without_signs():
    corr = np.full((5, 5), 0.99) + 0.01 * np.eye(5)
    assert contradiction(np.array([0.3, 0.2, 8, 0.3, 0.1]), corr, 500, signed=np.zeros(5, bool)) == 2


def test_a_small_panel_is_given_more_room():
    z, corr = np.array([2.0, 0.0]), np.ones((2, 2))
    assert contradiction(z, corr, 5000) is not None
    assert contradiction(z, corr, 50) is None


def test_one_variant_contradicts_nothing():
    assert contradiction(np.array([50.0]), np.ones((1, 1)), 500) is None


def test_a_small_outside_panel_is_reported(caplog):
    report_panel_size(RECOMMENDED_PEOPLE, ld_from_study=False)
    report_panel_size(60, ld_from_study=True)
    assert "WARNING" not in caplog.text
    report_panel_size(60, ld_from_study=False)
    assert "only 60 people" in caplog.text
