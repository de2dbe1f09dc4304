from functools import partial

import numpy as np
import pytest
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from diggof.errors import InputError
from diggof.model.offsets import refit_with_offsets
from support.families import fit_among
from support.filesets import random_calls
from support.models import z_of_calls

RNG = np.random.default_rng(0)
AGE, FIRST, SECOND, NOISE = RNG.normal(size=(4, 600))
LIABILITY = AGE + 0.6 * FIRST + 0.6 * SECOND + 0.53 * NOISE  # of variance 1 after age
PREDICTIONS = {"1": 0.6 * SECOND, "2": 0.6 * FIRST, "X": 0.6 * (FIRST + SECOND)}
DESIGN, CALLS = np.column_stack([np.ones(600), AGE]), random_calls(5, 600)


def fit(y, kind, chromosomes=("1", "2")):
    return fit_among(
        y, kind, {"age": AGE}, partial(refit_with_offsets, predictions=PREDICTIONS, chromosomes=chromosomes)
    )


def test_a_continuous_trait_is_tested_as_regenie_does_in_any_units(caplog):
    def residuals(values):
        return values - DESIGN @ np.linalg.lstsq(DESIGN, values)[0]

    scaled = residuals(LIABILITY) / np.sqrt(np.sum(residuals(LIABILITY) ** 2) / 598)
    rest, g = scaled - PREDICTIONS["2"], residuals(CALLS.T)
    expected = rest @ g / np.sqrt(np.sum(g**2, axis=0) * (rest @ rest) / 598)
    model = fit(170 + 9 * LIABILITY, "continuous").model
    np.testing.assert_allclose(z_of_calls(model.null(["2"]), CALLS, saddlepoint=False), expected, rtol=0.005)
    assert model.null(["1"]).identity == model.null(["2"]).identity
    assert not caplog.text


@pytest.mark.parametrize(("kind", "family"), [("binary", families.Binomial), ("count", families.Poisson)])
def test_other_traits_take_the_offset_on_the_linear_scale(kind, family):
    means = family().link.inverse(0.5 * AGE + PREDICTIONS["X"])
    y = np.random.default_rng(1).binomial(1, means) if kind == "binary" else np.random.default_rng(1).poisson(means)
    null = GLM(y, DESIGN, family=family(), offset=PREDICTIONS["1"]).fit()
    dispersion = 1 if kind == "binary" else null.pearson_chi2 / null.df_resid
    expected = [null.score_test(exog_extra=g[:, None], observed=False)[0].item() / dispersion for g in CALLS]
    z = z_of_calls(fit(y, kind).model.null(["1"]), CALLS, saddlepoint=False)
    np.testing.assert_allclose(z**2, expected, rtol=1e-4)


def test_a_set_across_chromosomes_has_no_offset():
    plain = fit_among(LIABILITY, "continuous", {"age": AGE}, None).model.null()
    np.testing.assert_array_equal(fit(LIABILITY, "continuous").model.null(["1", "2"]).residuals, plain.residuals)


def test_predictions_for_the_other_coding_of_cases_draw_a_warning(caplog):
    assert fit(LIABILITY < 0, "binary").summary["polygenic_predictions"]["slope"] < 0
    assert "where about 1 is expected" in caplog.text


def test_a_chromosome_without_a_row_is_refused():
    with pytest.raises(InputError, match="none for chromosome 5"):
        fit(LIABILITY, "continuous", ["1", "5"])
