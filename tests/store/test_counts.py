import numpy as np
import pytest

from diggof.store import bits
from diggof.store.counts import count_by_person, count_by_variant, heterozygous_by_person
from support.filesets import random_calls
from support.qc import store


@pytest.mark.parametrize("n_people", [1, 3, 32, 33, 131])
def test_counts_match_numpy_across_word_and_block_edges(tmp_path, monkeypatch, n_people):
    monkeypatch.setattr(bits, "_BLOCK_BYTES", 16 * 5 * n_people)
    calls = random_calls(900, n_people, missing=0.1)
    calls[:, 0] = np.nan  # more than a one-byte counter holds
    genotypes, rows, group = store(tmp_path, calls), np.arange(899, 100, -1), np.arange(n_people) % 3 != 1
    calls, freq = calls[rows], np.linspace(0.1, 0.9, len(rows))

    (counts,) = count_by_variant(genotypes, rows, [group])
    for found, copies in ((counts.two, 2), (counts.one, 1), (counts.none, 0)):
        np.testing.assert_array_equal(found, (calls[:, group] == copies).sum(axis=1))
    np.testing.assert_array_equal(counts.missing, np.isnan(calls[:, group]).sum(axis=1))
    missing = count_by_person(genotypes, rows, bits.MISSING, "")
    np.testing.assert_array_equal(missing, np.isnan(calls).sum(axis=0))
    observed, expected = heterozygous_by_person(genotypes, rows, freq)
    np.testing.assert_array_equal(observed, (calls == 1).sum(axis=0))
    np.testing.assert_allclose(expected, 2 * freq * (1 - freq) @ np.isfinite(calls), atol=1e-8)
