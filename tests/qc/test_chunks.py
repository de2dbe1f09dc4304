"""QC's results do not depend on its chunks or threads, and hard calls are never decoded."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from diggof.io.genotypes.calls import Chunk
from diggof.qc.chunks import count_missing, load_passes, measure_chunk, screen_people
from diggof.qc.missingness import missingness_p
from diggof.qc.people import everyone
from diggof.qc.run import QcRun, run_qc
from diggof.qc.variants import measure_variants
from diggof.store import bits, products
from diggof.store.genotypes import Genotypes
from support.filesets import random_calls
from support.qc import settings, store, x_calls

SEX = 1 + np.arange(120) % 2


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    """Calls, dosages and X, with a poorly called person, a duplicate and some people of unknown sex."""
    calls = np.vstack([random_calls(700, 120, missing=0.01), x_calls(150, SEX)])
    calls[5:700:50] = np.abs(calls[5:700:50] - 0.125)
    calls[720, :8], calls[::3, 7], calls[:, 11] = 1, np.nan, calls[:, 9]
    variants = {"chrom": np.repeat(["1", "X"], [700, 150]), "pos": 50_000_000 + 1000 * np.arange(850)}
    return store(tmp_path_factory.mktemp("cohort"), calls, variants), calls


@pytest.mark.parametrize(("n_chunks", "relatives"), [(2, "report"), (7, "remove")])
def test_chunks_and_threads_change_nothing(cohort, tmp_path, monkeypatch, n_chunks, relatives):
    genotypes, qc = cohort[0], settings(relatives=relatives)
    roster, chunks = everyone(genotypes.people), [Chunk(number, n_chunks) for number in range(n_chunks)]
    whole = run_qc(genotypes, roster, qc)
    assert (whole.people["status"] != "ok").sum() == 1 + (relatives == "remove")

    monkeypatch.setattr(bits, "_BLOCK_BYTES", 1)
    monkeypatch.setattr(genotypes, "threads", 3)
    missing, measures = ([tmp_path / f"{kind}{chunk.number}.npz" for chunk in chunks] for kind in "ab")
    for chunk, path in zip(chunks, missing, strict=True):
        count_missing(QcRun(genotypes, roster, qc), (), chunk, path)
    screen_people(QcRun(genotypes, roster, qc, passes=load_passes(missing)), (), tmp_path / "people.npz")
    for chunk, path in zip(chunks, measures, strict=True):
        measure_chunk(genotypes, tmp_path / "people.npz", chunk, path)
    joined = run_qc(genotypes, roster, qc, passes=load_passes(missing, measures))
    for name in ("people", "variants", "pairs"):
        assert_frame_equal(getattr(joined, name), getattr(whole, name), check_exact=True)


def test_only_dosages_are_decoded(cohort, monkeypatch):
    genotypes, calls = cohort
    rows, decoded, read = np.arange(850), [], Genotypes.read
    monkeypatch.setattr(Genotypes, "read", lambda self, some, **how: decoded.extend(some) or read(self, some, **how))
    measures = measure_variants(genotypes, rows, SEX > 0, SEX)
    tests = missingness_p(genotypes, rows, 1.0 * (np.arange(120) < 60), SEX)
    assert decoded == list(range(5, 700, 50))

    single = np.outer(rows >= 700, SEX == 1)
    calls, alleles = np.where(single & (calls == 1), np.nan, calls), 2 - single
    expected = np.nansum(calls * alleles / 2, axis=1) / (np.isfinite(calls) * alleles).sum(axis=1)
    np.testing.assert_allclose(measures["freq"], expected)
    np.testing.assert_allclose(tests["missing_cases"], np.isnan(calls[:, :60]).mean(axis=1))


def test_products_are_the_same_in_threads(cohort, monkeypatch):
    genotypes, vectors = cohort[0], np.random.default_rng(0).normal(size=(3, 120))
    calls = products.StandardisedCalls(genotypes, np.arange(700), SEX > 0)
    unstriped = calls.gram_times(vectors)
    monkeypatch.setattr(products, "_STRIPE", 3)
    alone = calls.gram_times(vectors)
    monkeypatch.setattr(genotypes, "threads", 3)
    np.testing.assert_array_equal(calls.gram_times(vectors), alone)
    np.testing.assert_allclose(alone, unstriped, atol=1e-5 * np.abs(alone).max())
