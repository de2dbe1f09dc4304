import numpy as np
import pytest

from diggof.engine.arguments import checked_null, checked_test
from diggof.engine.gof.members import build_members
from diggof.engine.gof.statistic import log_pvalues
from diggof.engine.pvalues import auto
from diggof.engine.pvalues.problem import Query, Refinement
from diggof.engine.pvalues.simulation.counting import Sampler
from support.references import ld, null_scores


def tails(z, null, tests=("hc", "diggof"), **options):
    members = [build_members(checked_test(test), null.corr) for test in tests]
    return auto.tails([Query(each, sorted_log_p=np.sort(log_pvalues(z, 2)), **options) for each in members], null)


@pytest.mark.parametrize("name", ["array_METTL16", "array_NTN1"])
def test_scores_that_share_a_null_get_what_they_would_alone(name):
    corr = ld(name)
    scores = null_scores(corr, 5, np.random.default_rng(0)) / 2 + np.outer([3, 0, 4.5, 2, 3.3], corr[1])
    alone, shared = [tails(z, checked_null(corr, seed=3)) for z in scores], checked_null(corr, seed=3)
    assert [tails(z, shared) for z in scores] == alone
    assert [tails(z, shared) for z in scores[::-1]] == alone[::-1]


def test_later_scores_take_no_new_draws(monkeypatch):
    null = checked_null(ld("array_MTCL1"))
    tails(3 * null.corr[0], null)
    monkeypatch.setattr(Sampler, "draw", None)
    assert tails(1.5 * null.corr[4], null)[0].log_p > -3


def test_only_an_open_decision_is_refined():
    corr = ld("array_NUP88")
    p = np.exp(tails(4.5 * corr[0], checked_null(corr, precision=0.02), ["diggof"])[0].log_p)

    def error(threshold, refinement):
        return tails(4.5 * corr[0], checked_null(corr, threshold=threshold), ["diggof"], refinement=refinement)[
            0
        ].rel_se

    assert error(p, Refinement.UNDECIDED) <= 0.03 < error(2 * p, Refinement.UNDECIDED)
    assert error(2 * p, Refinement.NEAR) <= 0.03 < error(p, Refinement.NEVER)
