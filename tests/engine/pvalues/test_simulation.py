import numpy as np
import pytest
from scipy import stats

from diggof import null_tail, rejection_region, set_test, set_tests
from support.references import MATRICES, equal, ld, null_scores, reference

slow = pytest.mark.slow
REAL = [name for name in MATRICES if name.startswith(("array", "sequence"))]
LEVEL_MARKS = {"array_METTL16": ()} | dict.fromkeys(["array_NTN1", "sequence_IL23R", "sequence_TYK2"], pytest.mark.long)
FAMILY = ["hc", "bj", "rbj", "rhc", 0.5, "ks", "minp", "simes", "bonferroni", "fdr", "mhc", "ihc", "diggof", "skat"]
FAMILY += [{"name": "small", "test": "bj", "alpha0": 0.01, "alpha1": 0.5}, {"name": "odd", "s": 2, "ranks": [1, 3]}]


def assert_accurate(log10_found, expected):
    shallow = expected >= 1e-8
    factors = 10 ** np.abs(log10_found - np.log10(expected))[shallow]
    assert np.mean(factors <= 1.3) >= 0.95
    assert factors.max() <= 1.6
    np.testing.assert_allclose(log10_found[~shallow], np.log10(expected[~shallow]), rtol=0.04)


def test_tails_and_diggof_match_long_runs_on_real_ld():
    tails, omnibus = reference("tail"), reference("diggof")
    found = [null_tail(r.b, ld(r.ld), r.test, k0=r.k0, k1=r.k1, seed=r.Index) for r in tails.itertuples()]
    found += [set_test(row.z, ld(row.ld), seed=row.Index) for row in omnibus.itertuples()]
    assert_accurate(np.array([each.log10_pvalue for each in found]), np.r_[tails["p"], omnibus["p"]])


@pytest.mark.parametrize("z", [1.5, 3, pytest.param(5, marks=slow)])
def test_the_reported_error_is_the_spread_over_seeds(z):
    corr = ld("array_MTCL1")
    runs = [set_tests(z * corr[3] + 0.3, corr, seed=seed) for seed in range(100)]
    for test in runs[0]:
        p, errors = np.array([(run[test].pvalue, run[test].rel_se) for run in runs]).T
        assert errors.max() <= 0.1
        assert p.std() / p.mean() == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.3), test


def test_a_p_value_near_the_threshold_is_refined():
    corr = ld("array_METTL16")
    rough = set_test(4.8 * corr[0], corr)
    assert set_test(4.8 * corr[0], corr, threshold=2 * rough.pvalue).rel_se <= 0.03 < rough.rel_se


@pytest.mark.parametrize("sided", [1, 2])
@pytest.mark.parametrize("name", [pytest.param(name, marks=LEVEL_MARKS.get(name, slow)) for name in REAL])
def test_every_statistic_holds_its_level(name, sided):
    corr, draws = ld(name), 1500
    tests = FAMILY + ["ghc", "gbj"] * (sided == 2)
    tests = [test for test in tests if len(corr) > 3 or test not in ("mhc", "ihc")]  # no rank is left there
    scores = null_scores(corr, draws, np.random.default_rng(sided))
    runs = [set_tests(z, corr, tests, sided=sided, precision=0.2, seed=seed) for seed, z in enumerate(scores)]
    for test in runs[0]:
        for level in (0.05, 0.01):
            low, high = stats.binom.interval(0.9999, draws, level)
            assert low <= sum(run[test].pvalue <= level for run in runs) <= high, (test, level)


@pytest.mark.parametrize("test", ["hc", "bj", "diggof", "mhc", "ks"])
def test_plain_draws_enter_a_rejection_region_as_often_as_its_level(test):
    corr = ld("array_NUP88")
    region = rejection_region(corr, test, 0.002)
    assert region.rejects(null_scores(corr, 200_000, np.random.default_rng(1))).mean() == pytest.approx(0.002, rel=0.2)


@pytest.mark.parametrize("name", ["array_MTCL1", "array_NUP88"])
@pytest.mark.parametrize("z", [8, 20, 40])
def test_minp_on_real_ld_is_never_smaller_than_its_input_nor_far_larger(name, z):
    corr, one = ld(name), (stats.norm.logsf(z) + np.log(2)) / np.log(10)
    found = set_test(z * corr[0], corr, "minp").log10_pvalue
    assert one - 1e-6 <= found <= one + np.log10(len(corr) * np.log(3 * len(corr)))


@pytest.mark.parametrize(("n", "rho", "z"), [(30, 0.1, 2.5), (10, 0.9, 12), (20, 0.5, 40)])
def test_dense_signals_far_in_the_tail_match_theorem_1(n, rho, z):
    scores = z + np.linspace(0, 1, n)
    found, exact = (set_tests(scores, equal(n, rho), method=method) for method in ("simulation", "exact"))
    for test in found:
        assert found[test].log10_pvalue == pytest.approx(exact[test].log10_pvalue, rel=0.04)
