import numpy as np

from diggof.structure import pruning
from diggof.structure.pruning import choose_markers
from support.filesets import random_calls
from support.qc import store


def markers_of(folder, calls, variants=None, people=None):
    people = np.ones(calls.shape[1], bool) if people is None else people
    return choose_markers(store(folder, calls, variants), np.arange(len(calls)), people).rows


def linked_calls(n_variants, n_people):
    rng = np.random.default_rng(0)
    calls = rng.binomial(2, 0.4, (n_variants, n_people)).astype(float)
    for row in range(1, n_variants):
        copied = rng.random(n_people) < rng.random()
        calls[row, copied] = calls[row - 1, copied]
    return calls


def test_pruning_matches_a_plain_greedy_pass_over_the_chosen_people(tmp_path):
    calls, people = linked_calls(400, 301), np.arange(301) % 4 > 0
    r2, kept = np.corrcoef(calls[:, people]) ** 2, []
    for row in range(len(calls)):
        if (r2[row, kept[-100:]] <= 0.2).all():
            kept.append(row)
    assert 100 < len(kept) < 300
    assert markers_of(tmp_path, calls, people=people).tolist() == kept


def test_rare_and_poorly_called_variants_are_no_markers(tmp_path):
    calls = random_calls(4, 200)
    calls[1] = np.arange(200) < 15
    calls[2, :30] = np.nan
    assert markers_of(tmp_path, calls).tolist() == [0, 3]


def test_the_order_of_records_changes_nothing(tmp_path):
    calls, order = linked_calls(200, 100), np.random.default_rng(1).permutation(200)
    shuffled = markers_of(tmp_path, calls[order], {"pos": order + 1})
    np.testing.assert_array_equal(order[shuffled], markers_of(tmp_path, calls))


def test_copies_are_pruned_even_among_a_dozen_people(tmp_path):
    assert markers_of(tmp_path, np.tile([0.0, 1, 2], (5, 4))).tolist() == [0]


def test_too_many_markers_are_thinned_evenly(tmp_path, monkeypatch):
    monkeypatch.setattr(pruning, "MAX_MARKERS", 4)
    assert markers_of(tmp_path, random_calls(20, 400)).tolist() == [0, 5, 10, 15]
