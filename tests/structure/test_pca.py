import logging

import numpy as np
import pytest

from diggof.errors import InputError
from diggof.store import products
from diggof.structure.components import given_components
from diggof.structure.pca import principal_components
from diggof.structure.pruning import choose_markers
from support.filesets import random_calls
from support.qc import checked, store, two_populations


def components(genotypes, k, *, seed=0, **changes):
    outcome = checked(genotypes, relatives="skip", **changes)
    return principal_components(genotypes, outcome.people, outcome.variants, k, seed)


@pytest.mark.parametrize(("n_people", "k"), [(13, 3), (101, 2), (150, 11)])
def test_components_match_a_dense_decomposition(tmp_path, n_people, k):
    calls = two_populations(1200, n_people)
    calls[np.random.default_rng(1).random(calls.shape) < 0.01] = np.nan
    calls[:200, 5] = np.nan
    genotypes, kept = store(tmp_path, calls), np.arange(n_people) != 5
    found = components(genotypes, k, variant_missing=1)

    used = calls[choose_markers(genotypes, np.arange(1200), kept).rows][:, kept]
    mean = np.nanmean(used, axis=1, keepdims=True)
    _, values, vectors = np.linalg.svd(np.nan_to_num((used - mean) / np.sqrt(mean * (1 - mean / 2))), False)
    np.testing.assert_allclose(np.abs(vectors[:k] @ found.scores[kept]), np.eye(k), atol=5e-3)
    np.testing.assert_allclose(found.variance_share, values[:k] ** 2 / np.sum(values**2), rtol=1e-4)
    assert np.isnan(found.scores[5]).all()


def test_allele_order_seed_and_streaming_change_nothing(tmp_path, monkeypatch):
    calls = two_populations(1500, 120)
    genotypes = store(tmp_path, calls)
    expected = components(genotypes, 2).scores
    np.testing.assert_array_equal(components(genotypes, 2).scores, expected)
    np.testing.assert_allclose(components(genotypes, 2, seed=1).scores, expected, atol=1e-3)
    calls[::2] = 2 - calls[::2]
    monkeypatch.setattr(products, "_BLOCK_VARIANTS", 400)
    monkeypatch.setattr(products, "_HELD_BYTES", 15_000)
    np.testing.assert_allclose(components(store(tmp_path, calls), 2).scores, expected, atol=1e-5)


def test_x_takes_no_part(tmp_path):
    calls = two_populations(1200, 60)
    both = store(tmp_path, np.vstack([calls, random_calls(300, 60)]), {"chrom": ["1"] * 1200 + ["X"] * 300})
    np.testing.assert_array_equal(components(both, 2).scores, components(store(tmp_path, calls), 2).scores)


def test_a_region_of_long_range_ld_is_left_out(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    rng = np.random.default_rng(3)
    calls, inversion = two_populations(2000, 400), rng.binomial(2, 0.5, 400)
    calls[900:990] = rng.binomial(2, 0.5 + 0.22 * (inversion - 1), (90, 400))
    scores = components(store(tmp_path, calls), 2).scores
    assert "Long-range LD near 1:9" in caplog.text
    assert abs(np.corrcoef(scores[:, 0], np.arange(400) < 200)[0, 1]) > 0.98
    assert abs(np.corrcoef(scores[:, 1], inversion)[0, 1]) < 0.2


def test_a_component_made_of_a_few_people_is_a_warning(tmp_path, caplog):
    calls = random_calls(4000, 120)
    calls[:, 1] = calls[:, 0]
    components(store(tmp_path, calls), 1)
    assert "make up most of PC1 (P1 and P2)" in caplog.text.replace("P2 and P1", "P1 and P2")


@pytest.mark.parametrize(("n_variants", "k", "said"), [(30, 0, "No principal components"), (300, 2, "absorb")])
def test_few_markers_give_a_warning_and_very_few_no_components(tmp_path, caplog, n_variants, k, said):
    assert components(store(tmp_path, random_calls(n_variants, 200)), 2).scores.shape == (200, k)
    assert said in caplog.text


def test_more_components_than_people_allow_stops(tmp_path):
    with pytest.raises(InputError, match="only 20 people"):
        components(store(tmp_path, random_calls(500, 20)), 19)


def test_given_components_are_joined_by_id_and_shown_for_those_who_passed(tmp_path):
    (tmp_path / "own.eigenvec").write_text("#IID\tPC1\tPC2\nP3\t0.3\t3\nP2\t0.2\t2\nP1\t0.1\t1\n")
    people = checked(store(tmp_path, random_calls(2, 3)), roster={"in_table": np.array([True, False, True])}).people
    table = given_components(tmp_path / "own.eigenvec", people, 1).table(people)
    assert table.to_dict("list") == {"IID": ["P1", "P3"], "PC1": [0.1, 0.3]}
    assert list(given_components(None, people, 0).table(people.assign(IID="P"))) == ["IID", "FID"]
