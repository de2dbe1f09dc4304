import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

from diggof import set_test
from diggof.engine.gof.members import build_members
from diggof.engine.gof.statistic import log_pvalues
from diggof.engine.spec import parse_test
from support.references import ld, reference

Z = np.array([3.1, -2.2, 1.7, 0.9, -0.6, 0.4, 0.3, -0.1])
N = len(Z)
X, Y = np.arange(1, N + 1) / N, np.sort(2 * stats.norm.sf(np.abs(Z)))
MONOTONE = ["hc", "bj", "rbj", "rhc", 0.5, 3, "ks", "minp", "simes", "bonferroni", "fdr"]


def statistic(z, test, corr=None, **settings):
    return set_test(z, np.eye(len(z)) if corr is None else corr, test, precision=0.5, **settings).statistic


def divergence(s, x, y):
    """Jager and Wellner's definition, written out."""
    if s == 1:
        value = x * np.log(x / y) + (1 - x) * np.log((1 - x) / (1 - y))
    elif s == 0:
        value = y * np.log(y / x) + (1 - y) * np.log((1 - y) / (1 - x))
    else:
        value = (1 - x**s * y ** (1 - s) - (1 - x) ** s * (1 - y) ** (1 - s)) / (s * (1 - s))
    return np.sign(x - y) * np.sqrt(2 * N * value)


@pytest.mark.parametrize(("test", "s"), [("hc", 2), ("bj", 1), ("rbj", 0), ("rhc", -1), (0.5, 0.5), (3, 3), (-2, -2)])
def test_divergences_follow_their_definition_over_the_first_half_of_the_ranks(test, s):
    assert statistic(Z, test) == pytest.approx(divergence(s, X[:4], Y[:4]).max())


def test_the_linear_statistics_use_every_rank():
    assert statistic(Z, "ks") == pytest.approx(stats.ks_1samp(Y, stats.uniform.cdf, alternative="greater").statistic)
    assert statistic(Z, "minp") == pytest.approx(-Y[0])
    assert statistic(Z, "simes") == pytest.approx(-multipletests(Y, method="fdr_bh")[1].min())


@pytest.mark.parametrize(("test", "procedure"), [("bonferroni", "bonferroni"), ("fdr", "fdr_bh")])
@pytest.mark.parametrize("alpha", [0.01, 0.0154, 0.0156, 0.2])
def test_a_procedure_rejects_something_when_its_statistic_reaches_zero(test, procedure, alpha):
    assert (statistic(Z, test, alpha=alpha) >= 0) == multipletests(Y, alpha, procedure)[0].any()


def test_truncation_by_range_by_set_and_by_size():
    terms = divergence(2, X[:-1], Y[:-1])
    assert statistic(Z, "hc", k0=2, k1=0.75) == pytest.approx(terms[1:6].max())
    assert statistic(Z, "hc", ranks=[3, 5]) == pytest.approx(terms[[2, 4]].max())
    assert statistic(Z, "hc", alpha0=0.05) == pytest.approx(terms[2:4].max())
    assert statistic(Z, "mhc") == pytest.approx(terms[3])


def test_one_sided_inputs_count_only_positive_scores():
    y = np.sort(stats.norm.sf(-Z))
    assert statistic(-Z, "bj", sided=1) == pytest.approx(divergence(1, X[:4], y[:4]).max())


def test_a_users_own_function_gives_the_test_that_it_spells():
    corr = ld("exponential_decay")[:N, :N]
    own = set_test(Z, corr, lambda x, y: np.sqrt(N) * (x - y) / np.sqrt(y * (1 - y)), k1=4, method="ecc")
    named = set_test(Z, corr, "hc", method="ecc")
    assert (own.statistic, own.pvalue) == pytest.approx((named.statistic, named.pvalue), rel=1e-5)


def test_statistics_are_those_of_the_r_packages():
    for row in reference("peers").to_dict("records"):
        for name, test in [
            ("hc", "hc"),
            ("bj", "bj"),
            ("hc_all", {"test": "hc", "k1": 1.0}),
            ("ghc",) * 2,
            ("gbj",) * 2,
        ]:
            if not np.isnan(row[name]):
                assert statistic(row["z"], test, ld(row["ld"])) == pytest.approx(row[name], rel=1e-3), (row["ld"], name)


def test_the_default_grid_is_the_papers_at_twenty_inputs():
    labels = {member.label for member in build_members(parse_test("diggof"), np.eye(20))}
    lasts = {"hc": 20, "bj": 20, "rbj": 19, "rhc": 19}
    assert labels == {f"{s}[{k0}:{k1}]" for s, last in lasts.items() for k0 in (1, 2) for k1 in (10, 15, last)}


@given(st.sampled_from(MONOTONE), st.lists(st.floats(0.01, 45), min_size=2, max_size=12), st.floats(1, 3))
def test_larger_scores_never_lower_a_statistic(test, z, factor):
    (member,) = build_members(parse_test(test), np.eye(len(z)))
    before, after = (member.level(np.sort(log_pvalues(np.array(z) * f, 2))) for f in (1, factor))
    assert np.isfinite(before)
    assert after >= before - 1e-7 * abs(before)
