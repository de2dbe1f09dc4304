import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from diggof.model import saddlepoint
from diggof.model.glm import fit_glm
from support.models import z_of_calls


def scores(y, carriers):
    """The normal and the corrected z of a variant that these people carry."""
    genotype = np.zeros((1, len(y)))
    genotype[0, carriers] = 1
    model = fit_glm(y, "binary", pd.DataFrame(index=range(len(y)))).model
    return [z_of_calls(model, genotype, saddlepoint=on)[0] for on in (False, True)]


@pytest.mark.parametrize("affected", [4, 6, 10])
def test_rare_cases_get_the_exact_test_less_its_lattice_factor(affected):
    n, cases, carriers = 20_000, 400, 40
    y = (np.arange(n) < cases).astype(float)
    normal, corrected = scores(y, np.r_[:affected, n - carriers + affected : n])
    # On whole counts, the continuous saddlepoint formula gives the exact tail times (1 - exp(-t)) / t.
    tilt = special.logit(affected / carriers) - special.logit(cases / n)
    expected = stats.binom.sf(affected - 1, carriers, cases / n) * -np.expm1(-tilt) / tilt
    assert 2 * stats.norm.sf(normal) < expected / 10
    assert 2 * stats.norm.sf(corrected) == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize(("share", "effect"), [(0.02, 0.6), (0.3, -0.3), (0.5, 0.5), (0.9, 0.3)])
def test_the_series_for_common_variants_is_the_full_solution(share, effect, monkeypatch):
    rng = np.random.default_rng(0)
    carriers = rng.random(20_000) < 0.3
    y = (rng.random(20_000) < special.expit(special.logit(share) + effect * carriers)).astype(float)
    normal, by_series = scores(y, carriers)
    monkeypatch.setattr(saddlepoint, "SMALL_TILT", 0)
    assert normal != by_series == pytest.approx(scores(y, carriers)[1], abs=1e-5)


def test_scores_within_two_are_left_alone():
    normal, corrected = scores((np.arange(1000) < 100).astype(float), np.r_[:6, 960:1000])
    assert 0 < normal < 2
    assert corrected == normal


def test_the_most_extreme_outcome_is_finite():
    y = (np.arange(2000) < 1000).astype(float)
    _, corrected = scores(y, np.r_[:1000])
    assert stats.norm.logsf(corrected) + np.log(2) == pytest.approx(np.log(2) - 2000 * np.log(2), rel=1e-3)


def test_stronger_evidence_never_gives_a_smaller_z():
    y = (np.arange(600) < 456).astype(float)
    corrected = [-scores(y, np.r_[: 20 - controls, 600 - controls : 600])[1] for controls in range(10, 21)]
    assert np.all(np.diff(corrected) > 0)
