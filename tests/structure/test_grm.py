import numpy as np
import pandas as pd
import pytest

from diggof.errors import InputError
from diggof.model.relationships import relationships
from diggof.structure import grm as grm_module
from diggof.structure.pca import common_rows, principal_components
from support.families import grm_of, sibships
from support.qc import checked, child_of, store, two_populations

CHROMOSOMES = np.repeat(["1", "2", "3"], 400)


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    calls, family = sibships(1200, 20, 3, freq=(0.3, 0.5))
    calls[np.random.default_rng(0).random(calls.shape) < 0.005] = np.nan
    return calls, family, store(tmp_path_factory.mktemp("grm"), calls, {"chrom": CHROMOSOMES})


def matrix(grm, left_out, people):
    return relationships(grm, left_out, people).times(np.eye(len(people)))


@pytest.mark.parametrize("left_out", [None, "2"])
def test_the_dense_matrix_is_the_mean_product_of_standardised_dosages(cohort, tmp_path, left_out):
    calls, _, genotypes = cohort
    rows, people = common_rows(checked(genotypes).variants), np.array([1, 2, 7, 30, 59])
    used = calls[rows[CHROMOSOMES[rows] != left_out]]
    centred = np.nan_to_num(used - np.nanmean(used, axis=1, keepdims=True))
    scaled = (centred / centred.std(axis=1, keepdims=True))[:, people]
    found = matrix(grm_of(tmp_path, genotypes), left_out, people)
    np.testing.assert_allclose(found, scaled.T @ scaled / len(used), atol=1e-5)


def test_the_sparse_matrix_holds_the_siblings_and_is_chosen_for_many_people(cohort, tmp_path, monkeypatch):
    calls, family, genotypes = cohort
    monkeypatch.setattr(grm_module, "MAX_DENSE_PEOPLE", 59)
    grm, people = grm_of(tmp_path, genotypes), np.delete(np.arange(60), [3, 4, 8])
    found = matrix(grm, "2", people)
    siblings = family[people, None] == family[people]
    assert not grm.dense
    np.testing.assert_allclose(found[siblings], (0.5 + 0.5 * np.eye(57))[siblings], atol=0.15)
    assert np.mean(found[~siblings] != 0) < 0.005
    a, b = calls[(CHROMOSOMES != "2") & np.isfinite(calls[:, :2]).all(axis=1), :2].T
    assert found[0, 1] == pytest.approx(1 - ((a - b) ** 2).sum() / (2 * min((a == 1).sum(), (b == 1).sum())), abs=0.01)


def test_a_lone_chromosome_stays_in_with_a_warning(cohort, tmp_path, caplog):
    assert grm_of(tmp_path, store(tmp_path, cohort[0])).left_out == ()
    assert "outside chromosome 1 to leave it out" in caplog.text


def test_too_few_variants_are_refused_unless_a_table_gives_the_kinships(cohort, tmp_path):
    genotypes = store(tmp_path, cohort[0][:50])
    with pytest.raises(InputError, match="at least 500 common variants"):
        grm_of(tmp_path, genotypes)
    with pytest.raises(InputError, match="needs the pairs of relatives"):
        grm_of(tmp_path, genotypes, kind="sparse")
    (tmp_path / "pairs.kin0").write_text("ID1 ID2 Kinship\nP1 P3 0.25\n")
    grm = grm_of(tmp_path, genotypes, relatives_file=(str(tmp_path / "pairs.kin0"),))
    np.testing.assert_array_equal(matrix(grm, None, np.arange(3)), [[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]])


def test_a_long_chain_is_cut_at_its_weakest_link_and_impossible_kinships_are_mended(
    cohort, tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(grm_module, "MAX_FAMILY", 3)
    table = pd.DataFrame({"ID1": ["P1", "P2", "P3"], "ID2": ["P2", "P3", "P4"], "Kinship": [0.5, 0.5, 0.1]})
    table.to_csv(tmp_path / "pairs.csv", index=False)
    grm = grm_of(tmp_path, cohort[2], kind="sparse", relatives_file=(str(tmp_path / "pairs.csv"),))
    assert grm.pairs.tolist() == [[0, 1], [1, 2]]
    assert "leaves out 1 of the 3 pairs" in caplog.text
    assert np.linalg.eigvalsh(matrix(grm, None, np.arange(4))).min() > -1e-12


def test_a_large_family_is_no_component_and_lies_with_its_population(tmp_path):
    calls = two_populations(3000, 160)
    children = [child_of(calls[:, 0], calls[:, 1], seed=seed) for seed in range(25)]
    genotypes = store(tmp_path, np.column_stack([calls, *children]))
    outcome, side = checked(genotypes), np.r_[np.repeat([1, -1], 80), np.ones(25)]
    plain, projected = (
        principal_components(genotypes, outcome.people, outcome.variants, 2, 0, pairs).scores
        for pairs in (None, outcome.pairs)
    )
    assert abs(np.corrcoef(plain[:, 0], side)[0, 1]) < 0.9
    assert abs(np.corrcoef(projected[:, 0], side)[0, 1]) > 0.98
    assert np.abs(projected[160:, 1]).mean() < 2 * projected[:160, 1].std()
