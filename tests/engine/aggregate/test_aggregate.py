import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from diggof import null_tail, power, rejection_region, set_test, set_tests
from diggof.engine.aggregate import chi_squares
from diggof.engine.aggregate.cauchy import combine
from diggof.engine.arguments import checked_null
from diggof.engine.evaluate import Inputs, evaluate
from diggof.engine.prepared import Prepared
from diggof.engine.spec import parse_test
from diggof.errors import NotApplicableError
from support.references import equal, ld, null_scores

SUMS = ["burden", "skat", "skato", "skato_exact", "acatv"]
CORR = ld("exponential_decay")[:6, :6]
Z, WEIGHTS = np.array([2.5, 1.0, -0.3, 0.2, 1.9, 0.7]), np.array([3, 1, 0.5, 2, 1, 1])


def outcomes(inputs, corr=CORR, tests=(*SUMS, "omnibus")):
    return evaluate(inputs, Prepared(checked_null(corr)), [parse_test(test) for test in tests])


def logs(results):
    return [result.log10_pvalue for result in results.values()]


@pytest.mark.parametrize(("degrees", "shift"), [(1, 0), (1, 9), (4, 0.5), (30, 100), (900, 0)])
@pytest.mark.parametrize("p", [0.999, 0.5, 1e-3, 1e-12])
def test_the_mixtures_tail_is_that_of_a_noncentral_chi_square(degrees, shift, p):
    q = stats.ncx2.isf(p, degrees, shift) if shift else stats.chi2.isf(p, degrees)
    means = np.append(np.full(degrees, 3 * shift / degrees), 7)  # the last term is a constant
    found = chi_squares.log_tail(3 * q + 7, np.append(np.full(degrees, 3.0), 0), means, chi_squares.FINE)
    assert found == pytest.approx(np.log(p), abs=1e-6)


def test_burden_and_acatv_follow_their_formulas():
    found = set_tests(Z, CORR, ["burden", "acatv"], weights=WEIGHTS)
    total = WEIGHTS @ Z / np.sqrt(WEIGHTS @ CORR @ WEIGHTS)
    assert (found["burden"].statistic, found["burden"].pvalue) == pytest.approx((total, 2 * stats.norm.sf(total)))
    assert set_test(-Z, CORR, "burden", weights=WEIGHTS, sided=1).pvalue == pytest.approx(stats.norm.cdf(total))
    mean = np.average(stats.cauchy.isf(2 * stats.norm.sf(abs(Z))), weights=WEIGHTS**2)
    assert found["acatv"].pvalue == pytest.approx(stats.cauchy.sf(mean))


@pytest.mark.parametrize("corr", [np.eye(6), CORR, equal(6, 0.9), equal(6, -0.15)])
def test_exact_skato_has_its_level_among_draws(corr):
    z = null_scores(corr, 200_000, np.random.default_rng(0))
    for level, error in ((0.5, 0.01), (0.01, 0.07)):
        assert rejection_region(corr, "skato_exact", level, weights=WEIGHTS).rejects(z).mean() == pytest.approx(
            level, rel=error
        )


@pytest.mark.parametrize("test", SUMS)
def test_a_region_a_tail_and_a_test_agree(test):
    result = set_test(Z, CORR, test, weights=WEIGHTS)
    assert null_tail(result.statistic, CORR, test, weights=WEIGHTS).pvalue == pytest.approx(result.pvalue)
    regions = (rejection_region(CORR, test, factor * result.pvalue, weights=WEIGHTS) for factor in (0.98, 1.02))
    assert [region.rejects(Z[None])[0] for region in regions] == [False, True]


def test_the_omnibuss_power_is_the_share_of_its_own_small_p_values():
    mean, options = 1.2 * Z, {"weights": WEIGHTS, "precision": 0.1}
    z = mean + null_scores(CORR, 150, np.random.default_rng(0))
    found = np.array([set_test(row, CORR, "omnibus", weights=WEIGHTS, precision=0.2).pvalue for row in z])
    clear = abs(np.log(found / 0.01)) > 0.3
    assert (rejection_region(CORR, "omnibus", 0.01, **options).rejects(z) == (found <= 0.01))[clear].all()
    assert power(mean, CORR, "omnibus", 0.01, **options) == pytest.approx((found <= 0.01).mean(), abs=0.1)


@given(st.integers(0, 2**32))
def test_results_are_finite_and_ordered_past_the_floats_for_any_ld_and_weights(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 12)
    corr = np.corrcoef(rng.normal(size=(n, 9)) * rng.choice([1e-4, 0.05, 3]) + rng.normal(size=9))
    z, weights = corr @ rng.normal(size=n), np.exp(rng.normal(size=n) * rng.choice([0, 1, 6]))
    found = [logs(set_tests(size * z / abs(z).max(), corr, SUMS, weights=weights)) for size in (0, 0.1, 2, 21, 40, 1e7)]
    assert np.isfinite(found).all()
    assert (np.diff(found, axis=0) <= 1e-9).all()
    assert (np.array(found[-1]) < found[-2]).all()


def test_the_omnibus_is_three_times_its_best_part_past_the_floats():
    found = set_tests(np.full(6, 30), CORR, ["omnibus", "burden", "skat", "diggof"], precision=0.5)
    omnibus = found.pop("omnibus")
    assert (omnibus.log10_pvalue, omnibus.pvalue) == (pytest.approx(min(logs(found)) + np.log10(3), abs=0.31), 5e-324)
    assert omnibus.log10_pvalue < -400


@pytest.mark.parametrize("ones", [1, 2, 500])
def test_p_values_of_one_do_not_swamp_a_cauchy_sum(ones):
    small = 1e-4 / (ones + 1)
    assert np.exp(combine(np.log([small] + [1] * ones))) == pytest.approx(1e-4, rel=0.005)


@pytest.mark.parametrize("k", [2, 40])
def test_a_cauchy_sum_of_independent_p_values_keeps_its_level(k):
    combined = np.exp(combine(np.log(np.random.default_rng(k).random((100_000, k)))))
    assert [(combined < level).mean() for level in (0.5, 0.05)] == pytest.approx([0.5, 0.05], rel=0.04)


@pytest.mark.parametrize("scale", [1e-200, 7, 1e200])
def test_only_the_ratios_of_weights_count_and_a_weight_of_zero_is_absence(scale):
    expected = logs(set_tests(Z[1:], CORR[1:, 1:], SUMS, weights=WEIGHTS[1:]))
    assert logs(set_tests(Z, CORR, SUMS, weights=scale * np.append(0, WEIGHTS[1:]))) == pytest.approx(
        expected, rel=1e-3
    )


def test_turning_an_input_with_its_weight_changes_nothing():
    signs = np.array([1, -1, 1, 1, -1, 1])
    turned = outcomes(Inputs(Z * signs, WEIGHTS * signs), CORR * np.outer(signs, signs), SUMS)
    assert logs(turned) == pytest.approx(logs(outcomes(Inputs(Z, WEIGHTS), tests=SUMS)), rel=1e-3)


def test_the_burdens_own_correction_reaches_burden_and_skato():
    plain, corrected = (outcomes(Inputs(np.full(6, 3.0), WEIGHTS, z)) for z in (None, 3.3))
    assert corrected["burden"].pvalue == pytest.approx(2 * stats.norm.sf(3.3))
    assert corrected["skato"].statistic == pytest.approx(corrected["burden"].pvalue, rel=0.3)
    assert corrected["skato"].pvalue > 5 * plain["skato"].pvalue
    assert corrected["skat"] == plain["skat"]


@pytest.mark.parametrize("burden_z", [0.001, 4])
def test_skato_keeps_effects_in_both_directions_and_is_never_made_stronger(burden_z):
    plain, corrected = (outcomes(Inputs(np.array([5, -4.9]), None, z), np.eye(2), ["skato"]) for z in (None, burden_z))
    assert corrected == plain


def test_inputs_without_a_sign_stay_out_of_sums_and_the_result_says_so():
    some = outcomes(Inputs(Z, WEIGHTS, signed=np.arange(6) > 1))
    assert some["burden"].pvalue == pytest.approx(set_test(Z[2:], CORR[2:, 2:], "burden", weights=WEIGHTS[2:]).pvalue)
    assert "2 of 6 inputs were left out" in some["burden"].note
    assert some["skat"] == set_test(Z, CORR, "skat", weights=WEIGHTS)
    none = outcomes(Inputs(Z, WEIGHTS, signed=np.zeros(6, bool)))
    assert [name for name, found in none.items() if isinstance(found, NotApplicableError)] == [
        "burden",
        "skato",
        "skato_exact",
    ]
    assert "lacks burden" in none["omnibus"].note


def test_a_gene_whose_weights_are_all_zero_keeps_its_unweighted_test():
    found = outcomes(Inputs(Z, np.zeros(6)), tests=["skat", "diggof", "omnibus"])
    assert isinstance(found["skat"], NotApplicableError)
    assert found["omnibus"].pvalue == pytest.approx(found["diggof"].pvalue)


def test_inputs_that_cancel_have_no_burden():
    with pytest.raises(NotApplicableError, match="cancel"):
        set_test([2, -2], equal(2, -1), "burden")


@pytest.mark.parametrize(
    ("weights", "quoted"),
    [
        ([1, -1], "weights[1] is -1"),
        ([np.nan, 1], "weights[0] is nan"),
        ([1], "(1,)"),
        ([0, 0], "all 0"),
        ("beta", "'beta'"),
    ],
)
def test_bad_weights_are_quoted(weights, quoted):
    with pytest.raises(ValueError, match=re.escape(quoted)):
        set_test([1, 2], np.eye(2), "skat", weights=weights)


def test_a_test_that_takes_no_weights_says_so():
    weighted = set_test(Z, CORR, "hc", weights=WEIGHTS)
    assert (weighted.pvalue, weighted.note) == (set_test(Z, CORR, "hc").pvalue, "This test does not use weights.")
