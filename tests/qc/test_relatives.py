import logging

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diggof.errors import InputError
from diggof.qc import relatives
from diggof.qc.relatives import choose_dropped
from diggof.qc.tables import relatives_table
from diggof.structure.kinship import king
from support.filesets import random_calls
from support.qc import checked, child_of, dropped, store, two_populations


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


@pytest.mark.parametrize("limit", ["MAX_PEOPLE", "MAX_CANDIDATES"])
def test_past_a_limit_reporting_is_skipped_and_removal_refused(family, monkeypatch, caplog, limit):
    monkeypatch.setattr(relatives, limit, 3)
    assert checked(family).pairs.empty
    assert "The search for relatives was skipped" in caplog.text
    with pytest.raises(InputError, match=r"qc\.(relatives|kinship)"):
        checked(family, relatives="remove")


@given(st.sets(st.tuples(st.integers(0, 11), st.integers(0, 11)).filter(lambda pair: pair[0] < pair[1])))
def test_no_pair_survives_removal_and_nobody_goes_without_need(edges):
    gone = choose_dropped(pd.DataFrame(sorted(edges), columns=["first", "second"]), np.zeros(12))
    assert all(gone[a] or gone[b] for a, b in edges)
    assert set(np.flatnonzero(gone)) == {a if gone[a] else b for a, b in edges if gone[a] != gone[b]}
