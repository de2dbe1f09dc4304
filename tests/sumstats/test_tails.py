import numpy as np
import pytest

from diggof.scores.scan import adopt_scores
from support.gwas import make_panel, make_study, match, swap_alleles


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"n": 2000}, "4 of the 40 variants tested from gwas.txt have under 100 minor alleles"),
        ({"n": 50_000}, None),
        ({"n": 50_000, "n_cases": 20_000}, None),
        ({"n": 50_000, "n_cases": 200}, "`matching.min_study_mac` to 2500"),
        ({"n": np.nan}, None),
    ],
)
def test_few_minor_alleles_are_warned_of(tmp_path, caplog, columns, warning):
    panel = make_panel(freq=np.where(np.arange(40) < 4, 0.02, 0.3))
    match(tmp_path, make_study(panel).assign(**columns), panel)
    assert ("tail correction" in caplog.text) == bool(warning)
    assert (warning or "") in caplog.text


def test_the_studys_effects_reach_the_scores_for_the_panels_allele(tmp_path):
    study = make_study(panel := make_panel())
    scores = adopt_scores(match(tmp_path, swap_alleles(study, np.arange(40) % 2 == 0), panel), 500)
    np.testing.assert_allclose([scores.beta, scores.se, scores.n], study[["beta", "se", "n"]].T, rtol=1e-5)
    np.testing.assert_allclose(scores.mac, 2 * study["n"] * np.minimum(study["freq"], 1 - study["freq"]), rtol=1e-4)
