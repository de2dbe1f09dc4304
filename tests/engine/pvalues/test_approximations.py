import numpy as np
import pytest
from scipy import stats

from diggof import null_tail, set_test
from support.references import equal, ld, reference

PEERS = {
    "hc_p_ecc": ("hc", "ecc"),
    "bj_p_ecc": ("bj", "ecc"),
    "hc_all_p_moments": ({"test": "hc", "k1": 1.0}, "moments"),
    "ghc_p_moments": ("ghc", "moments"),
    "gbj_p_moments": ("gbj", "moments"),
    "skat_p": ("skat", "auto"),
}


@pytest.mark.parametrize("column", PEERS)
def test_p_values_are_those_of_the_r_packages(column):
    test, method = PEERS[column]
    for row in reference("peers").dropna(subset=column).to_dict("records"):
        ratio = row[column] / set_test(row["z"], ld(row["ld"]), test, method=method).pvalue
        if method == "ecc" and row["ld"] == "array_NUP88":  # SetTest's quadrature is 3-6% too high there
            assert 1.02 < ratio < 1.07
        elif method != "ecc" or row["n"] // 2 <= 30:  # SetTest cuts its recursion at 30 terms
            assert ratio == pytest.approx(1, abs=0.02), row["ld"]


@pytest.mark.parametrize("method", ["wam", "loess", "ecc"])
@pytest.mark.parametrize(("test", "b"), [("hc", 8), ("bj", 3.5), ("diggof", 0.004)])
def test_under_equal_correlation_an_approximation_is_theorem_1(method, test, b):
    found, exact = (null_tail(b, equal(12, 0.4), test, method=name).pvalue for name in (method, "exact"))
    assert found == pytest.approx(exact, rel=0.05 if method == "loess" else 0.01)


def test_wam_is_the_weighted_mean_over_the_near_off_diagonals():
    lags = np.arange(1, 11)
    each = [null_tail(3.5, equal(20, 0.5**lag), "bj", method="exact").pvalue for lag in lags]
    found = null_tail(3.5, ld("exponential_decay")[:20, :20], "bj", method="wam")
    assert found.pvalue == pytest.approx(np.average(each, weights=20 - lags), rel=0.01)


@pytest.mark.parametrize("total", [3, 40, 400, 4000])
def test_skat_is_a_chi_square_in_the_far_tail_too(total):
    found = null_tail(total, np.kron(np.eye(2), np.ones((3, 3))), "skat")  # three times a chi-square of 2
    assert found.log10_pvalue * np.log(10) == pytest.approx(-total / 6, abs=1e-4)
    if total < 1000:
        assert null_tail(total, np.eye(5), "skat").pvalue == pytest.approx(stats.chi2.sf(total, 5), rel=1e-4, abs=0)


@pytest.mark.parametrize("method", ["independent", "wam", "loess", "ecc", "moments"])
@pytest.mark.parametrize("test", ["hc", "bj", "diggof"])
def test_every_method_gives_ordered_p_values_below_the_range_of_floats(method, test):
    corr = ld("array_METTL16")
    logs = [set_test(z * corr[0], corr, test, method=method).log10_pvalue for z in (3, 9, 40, 60)]
    assert np.isfinite(logs).all()
    assert (np.diff(logs) < 0).all()
