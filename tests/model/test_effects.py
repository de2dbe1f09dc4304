from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, special

from diggof.model.cox_fit import fit_cox
from diggof.model.glm import fit_glm
from diggof.model.mixed_fit import refit_mixed
from support.blocks import centred, rare_block
from support.families import fit_among, pedigree_grm
from support.null_traits import survival_times

N = 3000
X = pd.DataFrame(np.random.default_rng(0).normal(size=(N, 2)), columns=["a", "b"])
A = X["a"].to_numpy()


def effect(model, block, notable=True):
    return model.effects(block, model.scores(block), model.variances(block), np.array([notable]))[:, 0]


def variant(carriers, rng):
    block = rare_block(N, [carriers], rng)
    return block, block.toarray()[0], sm.add_constant(np.c_[X, block.toarray()[0]])


def test_a_continuous_effect_is_that_of_least_squares():
    block, g, design = variant(200, rng := np.random.default_rng(1))
    y = 170 + 10 * (A + g + rng.normal(size=N))
    expected = sm.OLS(y, design).fit()
    assert effect(fit_glm(y, "continuous", X).model, block) == pytest.approx([expected.params[-1], expected.bse[-1]])


@pytest.mark.parametrize(("carriers", "log_odds"), [(3, 9), (15, 2.5), (60, 4), (400, 1)])
def test_a_large_log_odds_ratio_maximises_firths_likelihood(carriers, log_odds):
    block, g, design = variant(carriers, rng := np.random.default_rng(2))
    y = (rng.random(N) < special.expit(-3.5 + 0.5 * A + log_odds * g)).astype(float)

    def information(estimates):
        risks = special.expit(design @ estimates)
        return (design.T * risks * (1 - risks)) @ design

    def loss(estimates):
        eta = design @ estimates
        return np.logaddexp(0, eta).sum() - y @ eta - np.linalg.slogdet(information(estimates))[1] / 2

    best = optimize.minimize(loss, [-3, 0, 0, 1]).x
    se, model = np.sqrt(np.linalg.inv(information(best))[-1, -1]), fit_glm(y, "binary", X).model
    assert model.scores(block)[0] / model.variances(block)[0] > best[-1] + se  # the single step
    assert effect(model, centred(block)) == pytest.approx([best[-1], se], rel=1e-3)
    assert effect(model, block) == pytest.approx([best[-1], se], abs=0.05 * se)


def test_a_rate_ratio_is_that_of_quasi_poisson_regression():
    block, g, design = variant(300, rng := np.random.default_rng(3))
    y = rng.poisson(np.exp(0.5 * A + 0.3 * g) * rng.gamma(2, size=N)).astype(float)
    expected = sm.GLM(y, design, sm.families.Poisson()).fit(scale="X2")
    assert effect(fit_glm(y, "count", X).model, block) == pytest.approx([expected.params[-1], expected.bse[-1]], 0.03)


@pytest.mark.parametrize(("carriers", "share"), [(30, 0.6), (100, 0.1), (1200, 0.9)])
def test_a_hazard_ratio_is_that_of_cox_regression(carriers, share):
    block, g, design = variant(carriers, rng := np.random.default_rng(4))
    times, events = survival_times(0.5 * A + 1.2 * g, share, rng)
    expected = sm.PHReg(times, design[:, 1:], events).fit()
    beta, se = effect(fit_cox(times, events, X).model, block)
    assert beta == pytest.approx(expected.params[-1], abs=0.25 * expected.bse[-1])
    assert se == pytest.approx(expected.bse[-1], rel=0.03)


def test_a_rare_variant_that_does_not_stand_out_gets_no_biased_estimate():
    block, g, _ = variant(20, np.random.default_rng(5))
    y = (np.arange(N) % 100 == 0) * (g < 1.0)
    y[np.argmax(g)] = 1
    model = fit_glm(y.astype(float), "binary", X).model
    assert np.isnan(effect(model, block, notable=False)).all()
    assert 1 < effect(model, block)[0] < 3


@pytest.mark.parametrize("kind", ["continuous", "binary"])
def test_a_mixed_model_without_family_resemblance_gives_the_plain_effect(tmp_path, kind):
    block, g, _ = variant(60, rng := np.random.default_rng(6))
    liability = 0.5 * A + 2 * g + rng.logistic(size=N)
    y = 10 * liability if kind == "continuous" else (liability > 2.5).astype(float)
    refit = partial(refit_mixed, grm=pedigree_grm(tmp_path, np.arange(N) // 4), chromosomes=())
    mixed = fit_among(y, kind, X, refit).model.null()
    assert effect(mixed, block) == pytest.approx(effect(fit_glm(y, kind, X).model, block), rel=0.04)
