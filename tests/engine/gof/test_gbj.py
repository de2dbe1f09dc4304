"""Under negative correlation, a rank's GBJ rises to a peak and then drops to 0."""

import numpy as np
import pytest

from diggof import null_tail, set_test
from diggof.engine.gof.gbj import GBJ
from diggof.engine.gof.statistic import log_pvalues
from support.references import equal, ld, null_scores


def test_it_is_monotone_only_where_no_level_drops():
    assert GBJ(ld("array_MTCL1")).monotone
    assert not GBJ(equal(20, -0.05)).monotone


@pytest.mark.parametrize("corr", [equal(5, -0.2), pytest.param(ld("inverse_polynomial"), marks=pytest.mark.slow)])
def test_p_values_near_a_peak_are_those_of_plain_draws(corr):
    ranks, grid = np.arange(1, (len(corr) + 1) // 2 + 1), np.linspace(0, 6, 60_001)
    table = GBJ(corr).levels(ranks[:, None], log_pvalues(grid, 2))
    z = null_scores(corr, 400_000, np.random.default_rng(0))
    largest = -np.sort(-np.abs(z))[:, : len(ranks)]
    values = table[ranks - 1, np.minimum(np.rint(largest * 1e4).astype(int), 60_000)].max(axis=1) ** 2 / 2
    for p in (0.05, 0.001):
        draw = values.argsort()[-int(p * len(z))]
        found = set_test(z[draw], corr, "gbj", precision=0.05)
        assert found.pvalue == pytest.approx(np.mean(values >= found.statistic), rel=0.25)
        assert null_tail(found.statistic, corr, "gbj", precision=0.05).pvalue == pytest.approx(found.pvalue, rel=0.25)
