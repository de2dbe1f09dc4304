from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from diggof.scores.burden import burden_columns
from support.filesets import open_store, write_bed
from support.models import fitted_cohort, score_gene


@pytest.mark.parametrize("beta", [(1, 1), (1, 25), ()])
def test_the_effect_is_that_of_one_minor_allele_from_genotypes_or_their_summaries(tmp_path, beta):
    rng = np.random.default_rng(0)
    minor = rng.binomial(2, np.linspace(0.01, 0.04, 8)[:, None], (8, 3000))
    calls = np.where(np.arange(8)[:, None] == 2, 2 - minor, minor)
    y = 3 * minor.sum(axis=0) + 10 * rng.normal(size=3000)
    cohort = fitted_cohort(open_store(tmp_path, write_bed(tmp_path / "gene", calls)), y, "continuous")
    record = score_gene(cohort, burden=True, beta=beta)[0]
    found, from_summaries = burden_columns(record), burden_columns(replace(record, burden=None))
    expected = sm.OLS(y, sm.add_constant(minor.sum(axis=0))).fit()
    assert found["n_carriers"] == minor.any(axis=0).sum()
    for name, value in (("beta_burden", expected.params[1]), ("se_burden", expected.bse[1])):
        assert found[name] == pytest.approx(value, rel=1e-6 if beta == (1, 1) else 0.08)
        assert from_summaries[name] == pytest.approx(found[name], rel=0.02)
