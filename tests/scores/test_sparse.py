"""The sparse path against the dense one, traits together against traits alone, and the records' file."""

from dataclasses import fields
from functools import partial
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from diggof.errors import InputError
from diggof.scores.record import Role
from diggof.scores.record_file import RecordFile, TraitFacts, write_records
from diggof.store import sparse
from support.filesets import open_store, write_bed
from support.models import AS_IN_THE_PAPER, SAFEGUARDS, fitted_cohort, gene_records_of

N, M = 2001, 40


def cohorts_of(folder, seed=0, chrom="1"):
    """Two linear traits of the same people, one of fewer people, and a binary one with a separated level."""
    rng = np.random.default_rng(seed)
    male = rng.random(N) < 0.5
    calls = rng.binomial(2, rng.permutation(np.geomspace(5e-4, 0.3, M))[:, None], (M, N)).astype(float)
    calls[::3] = 2 - calls[::3]
    calls[rng.random(calls.shape) < 0.01] = np.nan
    calls[:, 7] = np.nan
    variants = {"chrom": chrom, "pos": 50_000_000 + np.arange(M)}
    bed = write_bed(folder / "cohort", calls, variants, {"sex": np.where(male, 1, 2)})
    genotypes = open_store(folder, bed, build="GRCh37")
    covariates = pd.DataFrame(
        {"age": rng.normal(size=N), "site": pd.Categorical(np.where(np.arange(N) < 40, "a", "b"))}
    )
    traits = [
        (rng.normal(size=N), "continuous"),
        (rng.gamma(2, size=N), "continuous"),
        (np.where(rng.random(N) < 0.2, np.nan, rng.normal(size=N)), "continuous"),
        ((rng.random(N) < 0.1) & (np.arange(N) >= 40), "binary"),
    ]
    return calls, [fitted_cohort(genotypes, y, kind, covariates) for y, kind in traits]


def assert_same(one, other, compare, effects=None):
    assert one.keys == other.keys
    assert one.roles.tolist() == other.roles.tolist()
    assert one.burden.n_carriers == other.burden.n_carriers
    for field in fields(one.scores):
        own = effects if effects and field.name in ("beta", "se") else compare
        own(getattr(one.scores, field.name), getattr(other.scores, field.name))
    for values in (lambda r: r.corr, lambda r: r.weights, lambda r: [r.burden.u, r.burden.variance, r.burden.z]):
        compare(values(one), values(other))


@pytest.mark.parametrize(("seed", "chrom"), [(0, "1"), (1, "1"), (2, "X")])
def test_sparse_rows_give_what_dense_ones_do(tmp_path, monkeypatch, seed, chrom):
    _, cohorts = cohorts_of(tmp_path, seed, chrom)
    assert 15 < cohorts[0].carriers(np.arange(M)).is_sparse.sum() < M
    quick = gene_records_of(cohorts, rare=SAFEGUARDS, beta=(1, 25), burden=True)
    monkeypatch.setattr(sparse, "MIN_PEOPLE", N + 1)
    for one, other in zip(quick, gene_records_of(cohorts, rare=SAFEGUARDS, beta=(1, 25), burden=True), strict=True):
        assert Role.COLLAPSED in one.roles
        close = partial(np.testing.assert_allclose, rtol=1e-3, atol=1e-6)
        assert_same(one, other, close, effects=partial(close, atol=0.02))  # a sparse fit approximates the non-carriers


def test_a_traits_record_is_the_same_alone_and_in_a_group(tmp_path):
    _, cohorts = cohorts_of(tmp_path)
    options = {"rare": SAFEGUARDS, "beta": (1, 25), "burden": True}
    together = gene_records_of(cohorts, **options)
    assert [record.corr is together[0].corr for record in together] == [True, True, False, False]
    for cohort, record in zip(cohorts, together, strict=True):
        assert_same(record, gene_records_of([cohort], **options)[0], np.testing.assert_array_equal)


def test_the_burden_is_the_weighted_sum_of_minor_alleles(tmp_path):
    calls, cohorts = cohorts_of(tmp_path)
    (record,) = gene_records_of(cohorts[:1], rare=AS_IN_THE_PAPER, beta=(1, 25), burden=True)
    freq = np.nanmean(calls[record.variants], axis=1) / 2
    np.testing.assert_allclose(record.weights, stats.beta.pdf(np.minimum(freq, 1 - freq), 1, 25))
    weights = record.weights * np.where(freq > 0.5, -1, 1)
    assert record.burden.u == pytest.approx(weights @ record.scores.u)
    assert record.burden.variance == pytest.approx(weights @ record.covariance @ weights, rel=1e-5)
    minor = np.where(freq[:, None] > 0.5, 2 - calls[record.variants], calls[record.variants])
    assert record.burden.n_carriers == (minor > 0).any(axis=0).sum()


def test_the_collapsed_marker_weighs_what_its_alleles_do_on_average(tmp_path):
    _, cohorts = cohorts_of(tmp_path)
    weights = np.arange(1.0, M + 1)
    (single,) = gene_records_of(cohorts[:1], weights=weights)
    (record,) = gene_records_of(cohorts[:1], rare=SAFEGUARDS, weights=weights)
    rare = single.scores.mac <= 10
    assert record.weights[record.collapsed] == pytest.approx(
        np.average(single.weights[rare], weights=single.scores.mac[rare])
    )


def test_records_come_back_from_their_file_by_gene(tmp_path):
    _, cohorts = cohorts_of(tmp_path)
    records = gene_records_of(cohorts, rare=SAFEGUARDS, beta=(1, 1), burden=True)
    write_records(path := tmp_path / "records.zip", dict.fromkeys("abcd", TraitFacts(1)), [records])
    found = RecordFile(path)["G"]
    assert found["a"].corr is found["b"].corr
    for one, other in zip(records, found.values(), strict=True):
        assert_same(one, other, np.testing.assert_array_equal)
    with ZipFile(path, "w") as archive:
        archive.writestr("index.json", '{"version": 99}')
    with pytest.raises(InputError, match="version 99"):
        RecordFile(path)
