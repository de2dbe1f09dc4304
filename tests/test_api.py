import doctest
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from diggof import null_tail, set_test, set_tests
from diggof.engine.gof.members import build_members
from diggof.engine.pvalues.methods import METHOD_NAMES
from diggof.engine.registry import TESTS
from diggof.engine.spec import parse_test
from support.references import equal, ld, null_scores
from support.workflow import REPOSITORY

CORR = ld("exponential_decay")[:4, :4]
Z = [2.5, 1.0, -0.3, 0.2]
seeds = st.integers(0, 2**32)


def random_gene(seed, largest=12):
    """Scores with a signal, and the LD of a few people, which is sometimes singular."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, largest)
    corr = np.corrcoef(rng.normal(size=(n, 9)) + rng.normal(size=9))
    return null_scores(corr, 1, rng)[0] + rng.uniform(0, 3) * corr[0], corr, rng


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_one_variant_gets_its_own_p_value_from_every_test(method):
    tests = [test for test in TESTS if method in ("auto", "simulation") or test not in ("mhc", "ihc")]
    for result in set_tests([-3.0], [[1.0]], tests, method=method).values():
        assert result.pvalue == pytest.approx(2 * stats.norm.sf(3))


@pytest.mark.parametrize("test", ["hc", "bj", "diggof"])
def test_huge_scores_on_singular_ld_give_finite_ordered_results(test):
    corr = ld("array_NUP88")
    results = [set_test(z * corr[0], corr, test) for z in (9, 40, 45, 300)]
    assert (np.diff([result.log10_pvalue for result in results]) < 0).all()
    assert np.isfinite(results[-1].log10_pvalue)
    assert results[-1].pvalue == 5e-324


def test_the_seed_alone_decides_the_result():
    assert set_test(Z, CORR, seed=3) == set_test(Z, CORR, seed=3) != set_test(Z, CORR, seed=4)


def test_the_tail_at_a_statistic_is_its_p_value():
    for test in ("hc", "bj", "rbj", "ks", "diggof", "skat"):
        result = set_test(Z, CORR, test, method="ecc")
        assert null_tail(result.statistic, CORR, test, method="ecc").pvalue == pytest.approx(result.pvalue, rel=1e-3)


@given(seeds, st.sampled_from(["auto", "ecc", "loess", "moments"]))
def test_the_order_and_signs_of_the_inputs_change_nothing(seed, method):
    z, corr, rng = random_gene(seed)
    order, signs = rng.permutation(len(z)), rng.choice([-1, 1], len(z))
    moved = (z * signs)[order], (corr * np.outer(signs, signs))[np.ix_(order, order)]
    for before, after in zip(*(set_tests(*gene, method=method).values() for gene in [(z, corr), moved]), strict=True):
        noise = 5 * np.hypot(before.rel_se, after.rel_se)
        assert after.pvalue == pytest.approx(before.pvalue, rel=max(noise, 1e-3))


@given(seeds, st.sampled_from(["auto", "independent", "ecc", "wam"]))
def test_diggof_lies_between_its_best_member_and_bonferronis_bound(seed, method):
    z, corr, _ = random_gene(seed)
    result = set_test(z, corr, method=method)
    members = build_members(parse_test("diggof"), corr)
    assert result.member in [member.label for member in members]
    assert result.statistic * (1 - 1e-9) <= result.pvalue <= len(members) * result.statistic * (1 + 1e-9)


@given(seeds, st.sampled_from(["independent", "ecc", "wam"]))
def test_larger_scores_never_raise_a_p_value(seed, method):
    z, corr, _ = random_gene(seed)
    before, after = (set_tests(factor * z, corr, method=method) for factor in (1, 1.2))
    assert all(after[test].pvalue <= before[test].pvalue for test in before)


def test_a_grid_of_one_member_is_that_member():
    own = set_test(Z, CORR, {"test": "diggof", "s": [1], "k0": [1], "k1": [2]}, method="ecc")
    assert (own.pvalue, own.member) == (pytest.approx(set_test(Z, CORR, "bj", method="ecc").pvalue), "bj[1:2]")


@pytest.mark.parametrize("decimals", [2, 3, 6])
def test_rounding_noise_in_real_ld_is_repaired(decimals):
    corr = ld("array_NTN1")
    clean, rounded = (set_test(3 * corr[5], c, "hc", precision=0.02).pvalue for c in (corr, corr.round(decimals)))
    assert rounded == pytest.approx(clean, rel=0.1)


@pytest.mark.parametrize(
    ("changes", "quoted"),
    [
        ({"z": [1, np.nan, 0, 0]}, "z[1] is nan"),
        ({"z": [1, 0, np.inf, 0]}, "z[2] is inf"),
        ({"z": [1, 2]}, "(2,)"),
        ({"z": ["a"] * 4}, "'a'"),
        ({"corr": CORR[:3]}, "(3, 4)"),
        ({"corr": 2 * CORR}, "corr[0, 0] is 2"),
        ({"corr": np.triu(CORR)}, "symmetric"),
        ({"corr": equal(4, np.nan)}, "is nan"),
        ({"corr": equal(4, -0.6)}, "eigenvalue -0.8"),
        ({"test": "hcc"}, "'hcc'. Did you mean 'hc'?"),
        ({"test": lambda x, y: y}, "must fall"),
        ({"test": "hc", "k0": 3, "k1": 2}, "k0 = 3"),
        ({"test": "hc", "k0": 9}, "k0 = 9"),
        ({"test": "hc", "k1": 0}, "k1 = 0"),
        ({"test": "mhc", "method": "wam"}, "'wam'"),
        ({"test": "gbj", "sided": 1}, "sided = 1"),
        ({"method": "fast"}, "'fast'"),
        ({"sided": 3}, "sided = 3"),
        ({"precision": 0}, "precision = 0"),
        ({"seed": -1}, "seed = -1"),
        ({"transform": "white"}, "'white'"),
    ],
)
def test_a_bad_argument_is_quoted(changes, quoted):
    with pytest.raises(ValueError, match=re.escape(quoted)):
        set_test(**{"z": Z, "corr": CORR} | changes)


def test_the_manuals_examples_give_what_they_show():
    page = (REPOSITORY / "docs" / "python.md").read_text(encoding="utf-8").replace("```", "")
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0))
    assert (failed, tried > 15) == (0, True)
