import numpy as np
import pytest
from scipy import stats

from diggof import critical_value, null_tail, power, rejection_boundary
from support.references import equal, ld


@pytest.mark.parametrize("level", [0.05, 2.5e-6])
def test_minps_boundary_on_independent_inputs_is_sidaks(level):
    assert rejection_boundary(np.eye(10), "minp", level)[0] == pytest.approx(1 - (1 - level) ** 0.1, rel=1e-4)


@pytest.mark.parametrize("test", ["hc", "bj", "diggof", "skat"])
@pytest.mark.parametrize("method", ["auto", "ecc"])
def test_the_critical_value_has_the_level_as_its_p_value(test, method):
    corr = ld("array_METTL16")
    value = critical_value(corr, test, 1e-5, method=method)
    found = null_tail(value, corr, test, method=method, precision=0.03, seed=1)
    assert found.pvalue == pytest.approx(1e-5, rel=0.15 if found.rel_se else 0.01)


def test_power_is_that_of_theory():
    mean = np.array([2.5, 0, 1, 0])
    assert power([2.8], [[1]]) == pytest.approx(stats.ncx2.sf(stats.chi2.isf(0.05, 1), 1, 2.8**2), abs=0.01)
    assert power(mean, np.eye(4), "skat") == pytest.approx(stats.ncx2.sf(stats.chi2.isf(0.05, 4), 4, 7.25), abs=0.01)
    missed = stats.ncx2.cdf(stats.chi2.isf(1 - 0.95**0.25, 1), 1, mean**2).prod()
    assert power(mean, np.eye(4), "minp") == pytest.approx(1 - missed, abs=0.01)


def test_power_without_a_signal_is_the_level_and_innovation_raises_it():
    corr, mean = equal(20, 0.5), 2.5 * np.eye(20)[7]
    assert power(0 * mean, ld("exponential_decay")[:20, :20]) == pytest.approx(0.05, abs=0.007)
    assert power(mean, corr, "hc", transform="innovated") > power(mean, corr, "hc") + 0.2


@pytest.mark.parametrize("level", [0, 1, np.nan, "0.05"])
def test_a_level_outside_zero_to_one_is_refused(level):
    with pytest.raises(ValueError, match="level = "):
        critical_value(np.eye(3), "hc", level)
