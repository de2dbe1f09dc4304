import numpy as np
import pytest
from scipy import stats

from diggof.qc.missingness import missingness_p, report_missingness
from diggof.qc.traits import filter_for_trait
from support.filesets import random_calls
from support.qc import DROP_NOTHING, checked, dropped, on_x, settings, store

CASE = np.r_[np.ones(100), np.zeros(200), np.full(20, np.nan)]


@pytest.mark.parametrize("action", ["report", "remove", "skip"])
def test_a_variant_missing_in_cases_is_reported_and_dropped_only_on_request(tmp_path, action):
    calls = random_calls(5, 320)
    calls[1, :15] = calls[2, ::10] = calls[3, 300:] = np.nan
    genotypes, options = store(tmp_path, calls), DROP_NOTHING | {"differential_missing": action}
    outcome = checked(genotypes, **options)
    own = filter_for_trait(genotypes, outcome.people, outcome.variants, "y", CASE, settings(**options))
    table = report_missingness(genotypes, outcome.people, own["status"], "y", CASE, settings(**options))
    assert list(dropped(own.assign(id=outcome.variants["id"]), "id")) == (["rs2"] if action == "remove" else [])
    assert table["id"].tolist() == ([] if action == "skip" else ["rs2"])
    expected = stats.fisher_exact([[15, 85], [0, 200]]).pvalue
    assert table["p"].tolist() == pytest.approx([expected] * len(table), rel=1e-8, abs=0)


def test_a_trait_that_is_not_binary_has_an_empty_table(tmp_path):
    genotypes = store(tmp_path, random_calls(5, 30))
    outcome = checked(genotypes)
    assert report_missingness(genotypes, outcome.people, outcome.variants["status"], "y", None, settings()).empty


def test_on_x_a_heterozygous_male_is_missing_but_an_uncertain_dosage_is_not(tmp_path):
    dosages = np.zeros((2, 320))
    dosages[0, :10], dosages[1, :10] = 1, 0.75
    tests = missingness_p(store(tmp_path, dosages, on_x(2)), np.arange(2), CASE, np.ones(320, int))
    assert tests["missing_cases"].tolist() == [0.1, 0]
