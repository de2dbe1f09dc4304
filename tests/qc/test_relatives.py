import logging

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diggof.errors import InputError
from diggof.qc import relatives, search_scope
from diggof.qc.people import everyone
from diggof.qc.run import plan_kinship, run_qc
from diggof.qc.search_scope import Handling
from diggof.qc.tables import relatives_table
from diggof.structure.kinship import Screen, king, screen_pairs
from diggof.structure.unrelated import choose_dropped
from support.families import sibships
from support.filesets import open_store, random_calls, run_tool, write_bed
from support.qc import checked, child_of, dropped, settings, store, two_populations


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    """Two populations. P2 repeats P1 with more calls missing; P70 is a child of P3 and P4, and P140 of P70."""
    calls = two_populations(7000, 150)
    calls[:, 1] = calls[:, 0]
    calls[:, 69] = child_of(calls[:, 2], calls[:, 3])
    calls[:, 139] = child_of(calls[:, 69], calls[:, 4], seed=1)
    calls[np.random.default_rng(2).random(calls.shape) < 0.02] = np.nan
    calls[:100, 1] = np.nan
    return store(tmp_path_factory.mktemp("family"), calls)


def test_kinship_is_the_king_robust_formula(tmp_path):
    calls, pairs = random_calls(333, 9, missing=0.2), np.array([[0, 8], [5, 2], [2, 8]])
    found = king(store(tmp_path, calls), np.arange(333), pairs)
    for pair, row in zip(pairs, found.itertuples(), strict=True):
        a, b = calls[np.isfinite(calls[:, pair]).all(axis=1)][:, pair].T
        kinship = 0.5 - ((a - b) ** 2).sum() / (4 * min((a == 1).sum(), (b == 1).sum()))
        assert (row.kinship, row.ibs0, row.n_variants) == pytest.approx((kinship, np.mean(abs(a - b) == 2), len(a)))


def test_every_relative_is_reported_with_the_degree_and_nobody_dropped(family):
    outcome = checked(family)
    found = {(row.IID1, row.IID2): row.degree for row in relatives_table(outcome).itertuples()}
    first = dict.fromkeys([("P3", "P70"), ("P4", "P70"), ("P5", "P140"), ("P70", "P140")], "first degree")
    second = dict.fromkeys([("P3", "P140"), ("P4", "P140")], "second degree")
    assert found == {("P1", "P2"): "duplicate or twin", **first, **second}
    assert not dropped(outcome.people, "IID")


def test_removal_keeps_the_founders_and_the_better_called_duplicate(family):
    outcome = checked(family, relatives="remove")
    assert dropped(outcome.people, "IID") == dict.fromkeys(["P2", "P70", "P140"], "duplicate or relative")
    remaining = family.read(np.arange(50), outcome.people["status"] == "ok")
    np.testing.assert_allclose(outcome.variants["freq"][:50], np.nanmean(remaining, axis=1) / 2, rtol=1e-6)


def test_few_variants_raise_the_level_so_that_chance_makes_no_relatives(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    calls = random_calls(400, 500)
    calls[:, 1] = calls[:, 0]
    assert checked(store(tmp_path, calls)).pairs[["first", "second"]].to_numpy().tolist() == [[0, 1]]
    assert "count as relatives, not 0.0884" in caplog.text


def test_too_many_pairs_skip_the_report_aloud_and_refuse_removal(family, monkeypatch, caplog):
    monkeypatch.setattr(relatives, "MAX_CANDIDATES", 3)
    assert not checked(family).pairs_known
    assert "The search for relatives was skipped" in caplog.text
    with pytest.raises(InputError, match=r"qc\.kinship"):
        checked(family, relatives="remove")


def test_families_show_where_no_single_pair_would_stand_out(tmp_path, caplog):
    calls, family = sibships(220, 60, 5)
    pairs = checked(store(tmp_path, calls)).pairs
    siblings = family[pairs["first"]] == family[pairs["second"]]
    assert siblings.sum() > 0.6 * 600
    assert siblings.mean() > 0.85
    (alert,) = [record for record in caplog.records if getattr(record, "urgent", False)]
    assert "mixed_model: true" in alert.getMessage()


def test_the_sibships_of_the_heterogeneous_stock_mice_are_found(shared, tmp_path):
    bed = shared / "data" / "hs_mice" / "hs1940.bed"
    parents = pd.read_csv(bed.with_suffix(".fam"), sep="\t", header=None).groupby([2, 3]).ngroup().to_numpy()
    pairs = checked(open_store(tmp_path, bed)).pairs
    found = (parents[pairs["first"]] == parents[pairs["second"]]).sum()
    assert found > 0.95 * sum(size * (size - 1) // 2 for size in np.bincount(parents))
    assert (parents[pairs["first"]] == parents[pairs["second"]])[pairs["degree"] == "first degree"].mean() > 0.8


def test_a_large_cohort_is_sampled_aloud_unless_every_pair_is_needed(family, monkeypatch, caplog):
    whole = checked(family).pairs
    monkeypatch.setattr(search_scope, "MAX_PEOPLE", 100)
    monkeypatch.setattr(relatives, "SAMPLED_PEOPLE", 40)
    screen = plan_kinship(family, everyone(family.people), settings(), (), Handling.NONE)
    seen = whole[np.isin(whole[["first", "second"]], screen.people[:40]).any(axis=1)]
    assert 0 < len(seen) < len(whole)
    pd.testing.assert_frame_equal(checked(family).pairs, seen.reset_index(drop=True))
    assert "qc/relatives.tsv is incomplete" in caplog.text
    for asked in ({"relatives": "remove"}, {"relatives_jobs": 1}):
        pd.testing.assert_frame_equal(checked(family, **asked).pairs, whole)


def test_a_search_in_parts_finds_the_same_pairs(family, tmp_path):
    roster = everyone(family.people)
    plan_kinship(family, roster, settings(), (), Handling.NONE).save(tmp_path / "screen.npz")
    parts = [screen_pairs(family, Screen.load(tmp_path / "screen.npz"), 1000, part, 4) for part in range(4)]
    scattered = run_qc(family, roster, settings(), candidates=np.concatenate(parts))
    pd.testing.assert_frame_equal(scattered.pairs, checked(family).pairs)


@pytest.mark.parametrize("form", [[], ["counts"]])
def test_a_table_of_plink_2_stands_in_for_the_search(tmp_path, form):
    calls, _ = sibships(3000, 12, 3)
    bed = write_bed(tmp_path / "cohort", calls)
    run_tool("plink2", "--bfile", bed.with_suffix(""), "--make-king-table", *form, "--out", tmp_path / "k")
    genotypes = open_store(tmp_path, bed)
    own, given = (
        checked(genotypes, **more).pairs.sort_values(["first", "second"], ignore_index=True)
        for more in ({}, {"relatives_file": (str(tmp_path / "k.kin0"),)})
    )
    assert len(own) == 36
    pd.testing.assert_frame_equal(given, own, atol=1e-5)


@given(st.sets(st.tuples(st.integers(0, 11), st.integers(0, 11)).filter(lambda pair: pair[0] < pair[1])))
def test_no_pair_survives_removal_and_nobody_goes_without_need(edges):
    gone = choose_dropped(pd.DataFrame(sorted(edges), columns=["first", "second"]), np.zeros(12))
    assert all(gone[a] or gone[b] for a, b in edges)
    assert set(np.flatnonzero(gone)) == {a if gone[a] else b for a, b in edges if gone[a] != gone[b]}
