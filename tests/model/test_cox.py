from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from diggof.errors import InputError
from diggof.model.cox_fit import fit_cox
from support.references import reference

PEOPLE = pd.read_csv(Path(__file__).parents[1] / "reference/cox_cohort.tsv.gz", sep="\t", dtype={"site": "category"})
TIMES, EVENTS = PEOPLE[["months", "died"]].to_numpy(float).T
CALLS = PEOPLE.filter(regex=r"g\d").to_numpy(float).T
DENSE, SPARSE = CALLS - CALLS.mean(axis=1, keepdims=True), csr_array(CALLS)
COVARIATES = PEOPLE[["age", "site"]]
EXPECTED = reference("cox_scores")


def z_of(model, block=DENSE):
    return model.scores(block) / np.sqrt(model.variances(block))


@pytest.mark.parametrize("block", [DENSE, SPARSE], ids=["dense", "sparse"])
def test_scores_and_their_correlations_are_those_of_coxph(block):
    model = fit_cox(TIMES, EVENTS, COVARIATES).model
    np.testing.assert_allclose(z_of(model, block), EXPECTED["z"].dropna(), atol=1e-6)
    spread = np.sqrt(model.variances(block))
    for covariance in (model.covariance(block), model.covariance(block, DENSE), model.covariance(block, SPARSE)):
        np.testing.assert_allclose(covariance[4] / spread / spread[4], EXPECTED["corr_with_g5"].dropna(), atol=1e-6)


def test_estimates_are_those_of_coxph():
    found = fit_cox(TIMES, EVENTS, COVARIATES).estimates
    assert found["term"].tolist() == ["age", "site=b", "site=c"]
    np.testing.assert_allclose(found[["estimate", "se"]], EXPECTED[["estimate", "se"]].dropna(), rtol=1e-5)


def test_a_rows_score_does_not_depend_on_its_block():
    model = fit_cox(TIMES, EVENTS, COVARIATES).model
    for block in (DENSE, SPARSE):
        alone = [model.correction.correct(block[[k]], z_of(model, block[[k]]))[0] for k in range(len(CALLS))]
        assert alone == model.correction.correct(block, z_of(model, block)).tolist()


def test_an_offset_stands_in_for_its_covariate():
    fit = fit_cox(TIMES, EVENTS, COVARIATES)
    offset = fit.estimates["estimate"][0] * PEOPLE["age"].to_numpy()
    np.testing.assert_allclose(
        fit_cox(TIMES, EVENTS, PEOPLE[["site"]], offset).model.residuals, fit.model.residuals, atol=1e-7
    )


def test_people_who_are_censored_first_or_whose_category_has_no_event_change_nothing():
    times, events = np.where(np.arange(400) < 10, 0, TIMES), np.where(np.arange(400) < 30, 0, EVENTS)
    ward = pd.Categorical(np.where((np.arange(400) >= 10) & (np.arange(400) < 30), "quiet", "usual"))
    fit = fit_cox(times, events, COVARIATES.assign(ward=ward))
    assert fit.separated == ["ward=quiet"]
    assert not fit.model.informative[:30].any()
    rest = fit_cox(times[30:], events[30:], COVARIATES[30:]).model
    np.testing.assert_allclose(z_of(fit.model), z_of(rest, DENSE[:, 30:]), atol=1e-7)


def test_a_category_that_has_all_the_first_events_is_named_and_leaves_finite_scores():
    early = np.arange(400) < 20
    times, events = np.where(early, np.arange(400) / 100, TIMES), np.where(early, 1, EVENTS)
    fit = fit_cox(times, events, COVARIATES.assign(early=early * 1.0))
    assert fit.separated == ["early"]
    assert np.isfinite(fit.model.correction.correct(DENSE, z_of(fit.model))).all()
    np.testing.assert_allclose(z_of(fit.model), z_of(fit.model, SPARSE), atol=1e-5)


def test_a_covariate_that_restates_the_time_is_refused():
    times = TIMES + np.arange(400) / 1000
    with pytest.raises(InputError, match=r"\(years.*\) predict the trait perfectly"):
        fit_cox(times, EVENTS, pd.DataFrame({"years": times / 12}))


def test_one_time_for_all_events_without_censoring_is_refused():
    with pytest.raises(InputError, match="same time"):
        fit_cox(np.ones(400), np.ones(400), COVARIATES[[]])
