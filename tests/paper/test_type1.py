import re
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

import diggof
from diggof.paper.studies import null_data, published
from diggof.paper.studies.effort import effort
from diggof.paper.studies.empirical import EmpiricalNull
from diggof.paper.studies.type1 import gaussian_errors, small_pvalues


@pytest.mark.parametrize("test", ["bj", "rhc"])
def test_screening_finds_every_replicate_that_testing_them_all_would(test):
    rng = np.random.default_rng(0)
    data = null_data.genotype_replicates(null_data.haplotype_panel(0), 200, 600, rng)
    pairs = enumerate(zip(data.z, data.corr, strict=True))
    every = np.array([diggof.set_test(*pair, test, method="loess", seed=seed).pvalue for seed, pair in pairs])
    rough = EmpiricalNull(data.population, [test], 5000, rng).pvalues(data.z)[test]
    screened = small_pvalues(every.__getitem__, rough, 0.05)
    assert len(screened) < len(every) / 3
    assert np.sum(screened <= 0.05) == np.sum(every <= 0.05) > 10


def test_marginal_scores_are_statsmodels_score_tests():
    rng = np.random.default_rng(1)
    x, controls = rng.normal(size=(80, 3)), sm.add_constant(rng.normal(size=80))
    x[:, 1] += controls[:, 1] + x[:, 0]
    trait = controls[:, 1] + rng.normal(size=80)
    z, corr = null_data.marginal_scores(x, controls, trait)
    null = sm.GLM(trait, controls).fit()
    assert z**2 == pytest.approx([null.score_test(exog_extra=x[:, [j]])[0].item() for j in range(3)])
    assert corr == pytest.approx(np.corrcoef([sm.OLS(column, controls).fit().resid for column in x.T]))


def test_gaussian_replicates_have_the_correlation_of_their_case():
    data = null_data.gaussian_replicates((0.5, 0, 0), 1000, 4000, np.random.default_rng(2))
    assert np.cov(data.z.T) == pytest.approx(data.population, abs=0.08)
    assert data.corr[:, 0, 19].std() == pytest.approx(1000**-0.5, rel=0.05)


def test_each_cell_sets_the_papers_rate_beside_ours():
    table = gaussian_errors("Case 3", replace(effort(quick=True), error_replicates=400), np.random.default_rng(3))
    cells = table.set_index(["level", "test"])
    assert (cells["paper"][0.05, "bj"], cells["paper"][0.01, "hc"]) == (0.0590, 0.0096)
    assert cells["paper_se"][0.05, "bj"] == pytest.approx(0.00333, abs=1e-5)
    assert table["z_auto_level"].abs().max() < 3.5
    assert (cells.loc[0.05, ["loess", "auto"]] > 0.02).all(axis=None)


def test_the_published_numbers_are_those_of_the_paper(shared):
    text = (shared / "paper.tex").read_text(encoding="utf-8")

    def printed(label, pattern):
        return [float(n) for n in re.findall(pattern, text.split(rf"\label{{{label}}}")[1].split(r"\end")[0])]

    first = list(published.GAUSSIAN.rates.values())
    side_by_side = [np.hstack(first[at : at + 2]).ravel() for at in range(0, 7, 2)]
    assert printed("typeI_err", r"0\.\d{4}") == np.concatenate(side_by_side).tolist()
    assert printed("typeI_err_gwas", r"0\.\d{4}") == np.ravel(list(published.GENOTYPES.rates.values())).tolist()
    assert printed("effect_sizes", r"0\.\d{3}") == np.ravel(list(published.EFFECT_SIZES.values())).tolist()
