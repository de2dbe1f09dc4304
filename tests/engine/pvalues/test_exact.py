import numpy as np
import pytest
from scipy import stats

from diggof import null_tail, set_test
from support.references import equal, reference

ROWS = reference("exact")


def tail(row, **options):
    return null_tail(row.b, equal(row.n, row.rho), row.test, k0=row.k0, k1=row.k1, sided=row.sided, **options)


def test_theorem_1_matches_the_reference_down_to_1e_100():
    assert ROWS["p"].min() < 1.1e-100
    for row in ROWS.itertuples():
        assert tail(row, method="exact").pvalue == pytest.approx(row.p, rel=1e-4, abs=0), row


@pytest.mark.parametrize("step", [5, pytest.param(1, marks=pytest.mark.slow)])
def test_simulation_agrees_with_it(step):
    for row in ROWS[::step].itertuples():
        found = tail(row, method="simulation", seed=row.Index)
        if row.p >= 1e-8:
            assert abs(np.log(found.pvalue / row.p)) <= max(4 * found.rel_se, 0.01), row
        else:
            assert found.log10_pvalue == pytest.approx(np.log10(row.p), rel=0.04), row


@pytest.mark.parametrize("method", ["independent", "exact", "ecc", "wam", "loess"])
def test_independent_inputs_give_sidaks_and_simes_and_kolmogorovs_p_values(method):
    z = np.array([4.5, -2.0, 1.0, 0.5, 0.2, -0.1])
    p = np.sort(2 * stats.norm.sf(np.abs(z)))
    expected = {
        "minp": 1 - (1 - p[0]) ** 6,
        "simes": (6 * p / np.arange(1, 7)).min(),
        "ks": stats.ks_1samp(p, stats.uniform.cdf, alternative="greater", method="exact").pvalue,
    }
    for test, value in expected.items():
        assert set_test(z, np.eye(6), test, method=method).pvalue == pytest.approx(value, rel=2e-3)


@pytest.mark.parametrize("method", ["exact", "ecc", "wam", "auto"])
def test_inputs_in_perfect_ld_are_one_input(method):
    found = set_test(np.full(7, 5.0), np.ones((7, 7)), "diggof", method=method)
    assert found.pvalue == pytest.approx(2 * stats.norm.sf(5), rel=0.01)


def test_unequal_correlations_are_refused_and_two_inputs_may_have_a_negative_one():
    with pytest.raises(ValueError, match=r"from -0\.3 to -0\.3"):
        null_tail(3, equal(3, -0.3), "hc", method="exact")
    negative, positive = (null_tail(3, equal(2, rho), "hc", method="exact") for rho in (-0.6, 0.6))
    assert negative == positive
