"""A model given a variant, against a fit that has the variant among its covariates."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import special
from scipy.sparse import csr_array

from diggof.io.samples.traits import Trait
from diggof.model.given import given_variant
from diggof.model.mixed_fit import refit_mixed
from diggof.model.trait import fit_model
from diggof.model.trait_model import GENERAL, TraitModel
from diggof.scores.dosages import DenseDosages
from diggof.scores.variants import score_block
from support.families import fit_among, grm_of, write_families
from support.filesets import open_store
from support.models import z_of_calls

N = 1500


def linked_calls(rng, n, missing):
    """An uncommon lead; then the lead with nothing missing, two variants in LD with it, and one that is not."""
    lead = rng.binomial(2, 0.05, n).astype(float)
    calls = np.array([lead, *(np.where(rng.random(n) < keep, lead, rng.permutation(lead)) for keep in (0.9, 0.5, 0))])
    return np.where(rng.random(n) < missing, np.nan, lead), calls


def given(model, kind, lead):
    trait = TraitModel(np.arange(len(lead)), np.zeros(len(lead), bool), {GENERAL: model})
    return given_variant(trait, kind, lead).null()


@pytest.mark.parametrize("missing", [0, 0.1])
@pytest.mark.parametrize("kind", ["continuous", "binary", "count", "survival"])
def test_scores_are_those_of_a_new_fit(kind, missing):
    rng = np.random.default_rng(0)
    lead, calls = linked_calls(rng, N, missing)
    covariates = pd.DataFrame({"age": rng.normal(size=N), "site": pd.Categorical(np.arange(N) < 40)})
    offset = rng.normal(0, 0.3, N)
    predictor = 1.5 * calls[0] + 0.5 * covariates["age"].to_numpy() + offset
    values = {
        "continuous": predictor + rng.gamma(2, size=N),
        "binary": rng.random(N) < special.expit(predictor - 3),
        "count": rng.poisson(np.exp(predictor) * rng.gamma(2, 0.5, N)),
        "survival": rng.random(N) < 0.4,
    }[kind] * (np.arange(N) >= 40) * 1.0  # fmt: skip
    times = np.round(rng.exponential(np.exp(-predictor)), 2) if kind == "survival" else None
    model = given(fit_model(Trait(kind, values, times), covariates, offset).model, kind, lead)
    called = ~np.isnan(lead)
    trait = Trait(kind, values[called], None if times is None else times[called])
    refit = fit_model(trait, covariates.assign(lead=lead)[called], offset[called]).model
    own = DenseDosages(calls[:, called]).block
    expected = score_block(refit, own, saddlepoint=False)[2]
    assert np.isnan(expected).tolist() == [True, False, False, False]
    for block in (DenseDosages(calls).block, csr_array(calls)):
        assert score_block(model, block, saddlepoint=False)[2] == pytest.approx(expected, abs=1e-4, nan_ok=True)
        assert model.covariance(block[1:]) == pytest.approx(refit.covariance(own[1:]), rel=1e-4)
    corrected = score_block(model, DenseDosages(calls).block, saddlepoint=True)[2]
    assert corrected == pytest.approx(score_block(refit, own, saddlepoint=True)[2], abs=0.1, nan_ok=True)


@pytest.mark.parametrize(("kind", "missing"), [("continuous", 0), ("continuous", 0.05), ("binary", 0.05)])
def test_a_mixed_model_gives_the_scores_of_a_new_fit(kind, missing, tmp_path):
    rng = np.random.default_rng(0)
    background, _, _ = write_families(tmp_path)
    refit = partial(refit_mixed, grm=grm_of(tmp_path, open_store(tmp_path, tmp_path / "cohort.bed")), chromosomes=())
    lead = np.where(rng.random(400) < missing, np.nan, background[1000])
    calls = np.where(rng.random((40, 400)) < np.linspace(0, 1, 40)[:, None], background[1000], background[1001:1041])
    y = rng.normal(size=500) @ background[:500] / 20 + 1.2 * background[1000] + calls[0] / 2 + rng.normal(size=400)
    y = y if kind == "continuous" else 1.0 * (y > np.quantile(y, 0.7))
    age = {"age": rng.normal(size=400)}
    found = z_of_calls(given(fit_among(y, kind, age, refit).model.null(), kind, lead), calls)
    again = fit_among(y, kind, age | {"lead": lead}, refit).model
    expected = z_of_calls(again.null(), calls[:, again.people])
    assert np.isnan(found).tolist() == np.isnan(expected).tolist() == [False] * 39 + [True]
    assert found[:-1] == pytest.approx(expected[:-1], abs=0.03)
