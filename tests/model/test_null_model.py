import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from diggof.errors import InputError
from diggof.io.samples.traits import Trait
from diggof.model.glm import fit_glm
from diggof.model.trait import fit_trait
from support.filesets import people_table, random_calls
from support.models import z_of_calls

N = 300
RNG = np.random.default_rng(2)
AGE = RNG.normal(50, 10, N)
Y = (RNG.random(N) < 0.4).astype(float)
CALLS = random_calls(5, N)


def z_of(y, covariates, people=slice(None)):
    model = fit_glm(y[people], "binary", pd.DataFrame(covariates)[people]).model
    return z_of_calls(model, CALLS[:, people])


def fit(y, covariates, kind="binary"):
    people = people_table(N).assign(status="ok")
    table = pd.DataFrame(covariates, index=people.index)
    return fit_trait("t", Trait(kind, y), "none", table, people, x_linked=False)


def test_estimates_are_in_the_units_of_the_table():
    table = pd.DataFrame({"age": AGE, "site": pd.Categorical(np.resize(list("abc"), N))})
    expected = smf.logit("y ~ age + site", table.assign(y=Y)).fit(disp=0)
    estimates = fit(Y, table).estimates.set_index("term").loc[["intercept", "site=b", "site=c", "age"]]
    np.testing.assert_allclose(estimates["estimate"], expected.params, rtol=1e-5)
    np.testing.assert_allclose(estimates["se"], expected.bse, rtol=1e-5)


def test_collinear_covariates_are_named_and_change_no_score(caplog):
    covariates = {"age": AGE, "months": 12 * AGE + 3, "year": 2020.0}
    fit(Y, covariates)
    assert "months, year" in caplog.text
    np.testing.assert_allclose(z_of(Y, covariates), z_of(Y, {"age": AGE}), atol=1e-9)


def test_the_scale_of_a_covariate_changes_no_score():
    np.testing.assert_allclose(z_of(Y, {"x": 1e12 + 1e9 * AGE}), z_of(Y, {"x": 1e-9 * AGE}), atol=1e-7)


def test_a_level_of_cases_only_is_named_and_its_people_carry_no_information(caplog):
    y = np.where(np.arange(N) < 14, 1.0, Y)
    covariates = {"age": AGE, "country": pd.Categorical(np.where(np.arange(N) < 14, "Belgium", "Spain"))}
    fit(y, covariates)
    assert "country=Belgium for 14 people" in caplog.text
    np.testing.assert_allclose(z_of(y, covariates), z_of(y, {"age": AGE}, slice(14, None)), atol=1e-7)


def test_separation_by_a_number_is_named_and_finite(caplog):
    dose = np.where(np.arange(N) < 40, Y * AGE, 0)
    fit(Y, {"dose": dose})
    assert "separation: it is settled by dose" in caplog.text
    np.testing.assert_allclose(z_of(Y, {"dose": dose}), z_of(Y, {"dose": dose}, dose == 0), atol=1e-6)


@pytest.mark.parametrize(("y", "kind", "copy"), [(Y, "binary", Y + AGE / 1000), (AGE, "continuous", 2 * AGE)])
def test_a_covariate_that_restates_the_trait_is_refused(y, kind, copy):
    with pytest.raises(InputError, match=r'trait "t": the covariates \(copy\) predict the trait perfectly'):
        fit(y, {"copy": copy}, kind)


def test_people_who_lack_a_value_are_listed_with_it():
    fitted = fit(np.where(np.arange(N) == 0, np.nan, Y), {"age": np.where(np.arange(N) < 3, np.nan, AGE)})
    assert fitted.people["status"][:4].tolist() == ["missing trait", "missing age", "missing age", "ok"]
    assert fitted.summary["dropped"] == {"missing age": 2, "missing trait": 1}


def test_a_trait_that_is_constant_among_those_left_is_refused():
    with pytest.raises(InputError, match=r"does not vary among the \d+ people left \(dropped: \d+ missing age"):
        fit(Y, {"age": np.where(Y == 1, np.nan, AGE)})


def test_outliers_in_a_continuous_trait_are_warned_of(caplog):
    fit(np.where(np.arange(N) == 0, 999.0, AGE), {}, "continuous")
    assert "rank_normal" in caplog.text
