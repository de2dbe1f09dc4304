from math import comb, factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from diggof.qc.count_tests import fisher_p, hardy_weinberg_p


def enumerated_p(two, one, none):
    """In whole numbers, so that ties are exact."""
    people, copies = two + one + none, 2 * two + one

    def ways(hets):
        twos = (copies - hets) // 2
        return 2**hets * factorial(people) // (factorial(twos) * factorial(hets) * factorial(people - twos - hets))

    tables = [ways(hets) for hets in range(copies % 2, min(copies, 2 * people - copies) + 1, 2)]
    return sum(table for table in tables if table <= ways(one)) / comb(2 * people, copies)


def test_hardy_weinberg_matches_enumeration_on_every_small_table():
    tables = np.indices((13, 13, 13)).reshape(3, -1)
    expected = [enumerated_p(*table) for table in tables.T.tolist()]
    np.testing.assert_allclose(hardy_weinberg_p(*tables), expected, rtol=1e-9)


@given(st.tuples(*[st.integers(0, 300)] * 3))
def test_hardy_weinberg_matches_enumeration_far_into_the_tail(table):
    assert hardy_weinberg_p(*np.array(table)[:, None])[0] == pytest.approx(enumerated_p(*table), rel=1e-8, abs=0)


def test_hardy_weinberg_nears_the_chi_square_test_in_half_a_million_people():
    p = hardy_weinberg_p(np.array([125_500]), np.array([249_000]), np.array([125_500]))
    assert p[0] == pytest.approx(stats.chi2.sf(8, 1), rel=0.01)


@given(st.integers(1, 3000), st.integers(1, 3000), st.floats(0, 1), st.floats(-0.1, 0.1))
def test_fisher_matches_scipy(n_first, n_second, rate, gap):
    first, second = round(rate * n_first), round(np.clip(rate + gap, 0, 1) * n_second)
    expected = stats.fisher_exact([[first, n_first - first], [second, n_second - second]]).pvalue
    found = fisher_p(np.array([first]), n_first, np.array([second]), n_second)
    assert found[0] == pytest.approx(expected, rel=1e-7, abs=0)


def test_fisher_finds_nothing_when_a_group_is_empty():
    assert fisher_p(np.array([0, 0]), 0, np.array([0, 7]), 50) == pytest.approx([1, 1])
