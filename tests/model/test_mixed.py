from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special
from scipy.sparse import csr_array

from diggof.model.files import load_models, save_models
from diggof.model.mixed_fit import refit_mixed
from diggof.model.relationships import relationships
from diggof.scores.dosages import DenseDosages
from support.families import fit_among, gemma_cohort, grm_of, pedigree_grm, sibships, write_families
from support.filesets import open_store
from support.models import z_of_calls

GEMMA = Path(__file__).parents[1] / "reference" / "gemma_scores.tsv"


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    folder = tmp_path_factory.mktemp("families")
    calls, people, _ = write_families(folder)
    genotypes = open_store(folder, folder / "cohort.bed")
    grms = {kind: grm_of(tmp_path_factory.mktemp(kind), genotypes, kind) for kind in ("dense", "sparse")}
    return calls, people, grms


def mixed(y, kind, covariates, grm, chromosomes=()):
    return fit_among(y, kind, covariates, partial(refit_mixed, grm=grm, chromosomes=chromosomes))


def projection(covariance, design):
    inverse = np.linalg.inv(covariance)
    return inverse - inverse @ design @ np.linalg.solve(design.T @ inverse @ design, design.T @ inverse)


@pytest.mark.parametrize("name", ["simulated", pytest.param("hs_mice", marks=pytest.mark.slow)])
def test_z_and_variances_agree_with_gemma(name, tmp_path, request):
    data = None if name == "simulated" else request.getfixturevalue("shared") / "data"
    genotypes, grm, y, covariate = gemma_cohort(name, tmp_path, data)
    expected = pd.read_csv(GEMMA, sep="\t", dtype={"left_out": str}).query("cohort == @name")
    fitted = mixed(y, "continuous", {"x": covariate}, grm, set(expected["left_out"]))
    for left_out, own in expected.groupby("left_out"):
        calls = genotypes.read(own["row"].to_numpy(), fitted.model.people)
        z = z_of_calls(fitted.model.null([left_out]), calls, saddlepoint=False)
        # GEMMA's score test takes the variances from the full likelihood, not the restricted one.
        np.testing.assert_allclose(z, own["z"], rtol=0.01, atol=0.02)
    found, whole = fitted.summary["mixed_model"], expected.query("left_out == 'none'").iloc[0]
    assert found["genetic_variance"] == pytest.approx(whole["genetic"], rel=0.005)
    assert found["residual_variance"] == pytest.approx(whole["residual"], rel=0.005)


@pytest.mark.parametrize("kind", ["dense", "sparse"])
def test_the_linear_fit_maximises_the_restricted_likelihood(cohort, kind):
    _, people, grms = cohort
    fitted = mixed(people["y"], "continuous", people[["age"]], grms[kind])
    kept, share = fitted.model.people, fitted.model.null().family_share
    y, design = people["y"].to_numpy()[kept], np.column_stack([np.ones(len(kept)), people["age"][kept]])
    values, vectors = np.linalg.eigh(relationships(grms[kind], None, kept, share).times(np.eye(len(kept))))
    y, design = y @ vectors, vectors.T @ design

    def regression(share):
        spread = np.sqrt(1 - share + share * values)
        estimates, squares, _, singular = np.linalg.lstsq(design / spread[:, None], y / spread)
        return (len(y) - 2) * np.log(squares[0]) / 2 + np.log(spread).sum() + np.log(singular).sum(), estimates

    best = optimize.minimize_scalar(lambda share: regression(share)[0], bounds=(0, 0.99)).x
    assert fitted.summary["mixed_model"]["heritability"] == pytest.approx(best, abs=0.002)
    np.testing.assert_allclose(fitted.estimates["estimate"], regression(best)[1], atol=0.002)


@pytest.mark.parametrize("kind", ["dense", "sparse"])
def test_the_logistic_fit_solves_the_quasi_likelihood_equations(cohort, kind):
    _, people, grms = cohort
    model = mixed(people["ill"], "binary", people[["age"]], grms[kind]).model.null()
    related, r = (
        relationships(grms[kind], None, model.people, model.family_share).times(np.eye(400)),
        people["ill"] - model.risks,
    )
    np.testing.assert_allclose(model.residuals, r, atol=0.005)
    fixed = special.logit(model.risks) - model.ratio * related @ r
    np.testing.assert_allclose(fixed, np.polyval(np.polyfit(people["age"], fixed, 1), people["age"]), atol=0.03)
    p = projection(np.diag(1 / model.weights) + model.ratio * related, model.design)
    assert model.ratio > 0.1
    assert r @ related @ r == pytest.approx(np.sum(p * related), rel=0.01)


@pytest.mark.parametrize("kind", ["dense", "sparse"])
def test_a_saved_model_gives_the_exact_covariance_in_any_block(cohort, kind, tmp_path):
    calls, people, grms = cohort
    save_models(tmp_path / "m.npz", {"ill": mixed(people["ill"], "binary", people[["age"]], grms[kind], ["2"]).model})
    model = load_models(tmp_path / "m.npz")["ill"].null(["2"])
    related = relationships(grms[kind], "2", model.people, model.family_share).times(np.eye(400))
    expected = calls[:37] @ projection(np.diag(1 / model.weights) + model.ratio * related, model.design) @ calls[:37].T
    dense, sparse = DenseDosages(calls[:37]).block, csr_array(calls[:37])
    for block, other in ((dense, sparse), (sparse, dense)):
        np.testing.assert_allclose(model.covariance(block), expected, atol=1e-8)
        np.testing.assert_allclose(model.covariance(block, other[:3]), expected[:, :3], atol=1e-8)
        np.testing.assert_allclose(model.scores(block), calls[:37] @ model.residuals, atol=1e-8)
        np.testing.assert_allclose(model.variances(block), np.diag(expected))
        singly = np.concatenate([model.variances(block[row : row + 1]) for row in range(37)])
        np.testing.assert_array_equal(singly, model.variances(block))
    assert np.isnan(model.variances(DenseDosages(people[["age"]].to_numpy().T).block)).all()


@pytest.mark.parametrize("kind", ["continuous", "binary"])
def test_without_relatives_or_resemblance_the_plain_model_returns(cohort, kind, tmp_path):
    calls, people, _ = cohort
    y, covariates = np.tile([0.0, 1, 1, 0], 100), people[["age"]]
    plain = z_of_calls(fit_among(y, kind, covariates, None).model.null(), calls[:50])
    for family in (np.arange(400), np.arange(400) // 4):
        fitted = mixed(y, kind, covariates, pedigree_grm(tmp_path, family))
        np.testing.assert_allclose(z_of_calls(fitted.model.null(), calls[:50]), plain, atol=0.005)
        assert fitted.summary["mixed_model"]["genetic_variance"] == 0


def test_people_whom_a_covariate_settles_carry_no_information(cohort):
    calls, people, grms = cohort
    settled = (np.arange(400) < 60) & (people["ill"] == 0)
    whole = mixed(people["ill"], "binary", {"site": pd.Categorical(settled)}, grms["dense"]).model.null()
    rest = mixed(people["ill"].mask(settled), "binary", {}, grms["dense"]).model.null()
    np.testing.assert_allclose(z_of_calls(whole, calls[:50]), z_of_calls(rest, calls[:50, ~settled]), atol=1e-6)


@pytest.mark.parametrize("kind", ["continuous", "binary"])
def test_a_trait_that_is_constant_within_families_still_gives_null_scores(cohort, kind, tmp_path):
    calls, *_ = cohort
    family = np.arange(400) // 4
    y = np.random.default_rng(0).normal(size=100)[family]
    model = mixed(y if kind == "continuous" else y > 0.5, kind, {}, pedigree_grm(tmp_path, family)).model.null()
    assert np.mean(z_of_calls(model, calls[:1500]) ** 2) == pytest.approx(1, abs=0.15)


def test_resemblance_that_the_variants_do_not_tag_is_still_modelled(cohort):
    calls, _, grms = cohort
    rng, family = np.random.default_rng(0), np.arange(400) // 4
    null = sibships(3000, 100, 4, seed=1)[0]
    untagged = mixed(rng.normal(size=100)[family] + rng.normal(size=400), "continuous", {}, grms["dense"]).model.null()
    assert untagged.family_share > 0.5
    assert np.mean(z_of_calls(untagged, null) ** 2) == pytest.approx(1, abs=0.08)
    tagged = rng.normal(size=1500) @ calls[:1500] / 10 + rng.normal(size=400)
    assert mixed(tagged, "continuous", {}, grms["dense"]).model.null().family_share == 0
