import logging

import numpy as np
import pandas as pd
import pytest

from diggof.errors import InputError
from diggof.qc.people import everyone
from diggof.qc.run import run_qc
from diggof.qc.tables import people_table, variants_table
from diggof.qc.traits import filter_for_trait
from support.filesets import open_store, random_calls, write_bed, write_vcf
from support.qc import DROP_NOTHING, checked, dropped, on_x, settings, store, x_calls


@pytest.fixture
def flawed():
    """P1 misses a third of the calls. rs1 is poorly called, rs2 all heterozygous, rs3 rare, rs4 never called."""
    calls = random_calls(120, 100)
    calls[80:, 0] = calls[0, 10:20] = calls[3] = np.nan
    calls[1] = 1
    calls[2] = np.arange(100) == 50
    return calls


def test_each_fault_is_dropped_with_its_reason(tmp_path, flawed):
    outcome = checked(store(tmp_path, flawed), min_maf=0.01)
    assert dropped(outcome.people, "IID") == {"P1": "missing calls"}
    reasons = {
        "rs1": "missing calls",
        "rs2": "Hardy-Weinberg",
        "rs3": "low frequency",
        "rs4": "missing calls",
    }
    assert dropped(outcome.variants, "id") == reasons


def test_the_loosest_limits_drop_nothing(tmp_path, flawed):
    flawed[:, 1] = np.nan
    outcome = checked(store(tmp_path, flawed), **DROP_NOTHING)
    assert not dropped(outcome.people, "IID")
    assert not dropped(outcome.variants, "id")


def test_variants_are_judged_among_the_people_who_remain(tmp_path):
    calls = random_calls(40, 50)
    calls[:20, :5] = np.nan
    outcome = checked(store(tmp_path, calls))
    assert len(dropped(outcome.people, "IID")) == 5
    assert not dropped(outcome.variants, "id")
    np.testing.assert_allclose(outcome.variants["freq"], calls[:, 5:].mean(axis=1) / 2)


def test_a_value_exactly_at_a_limit_passes_whichever_allele_is_counted(tmp_path):
    calls = random_calls(20, 100)
    calls[0, :5] = np.nan
    calls[1] = np.arange(100) < 20
    calls[2] = 2 - calls[1]
    outcome = checked(store(tmp_path, calls), min_maf=0.1)
    assert not dropped(outcome.people, "IID")
    assert not dropped(outcome.variants[:3], "id")


def test_lists_keep_and_exclude(tmp_path):
    lists = {
        "keep_samples": "P1\nP2\nP3\n",
        "exclude_samples": "0 P2\n",
        "keep_variants": "rs1\nrs2\nrs3\n",
        "exclude_variants": "rs3\n",
    }
    for name, text in lists.items():
        (tmp_path / name).write_text(text)
    outcome = checked(store(tmp_path, random_calls(4, 4)), **{name: tmp_path / name for name in lists})
    assert dropped(outcome.people, "IID") == {"P2": "in exclude list", "P4": "not in keep list"}
    assert dropped(outcome.variants, "id") == {"rs3": "in exclude list", "rs4": "not in keep list"}


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({}, "all 30 people .* Raise qc.sample_missing"),
        ({"sample_missing": 1}, "all 200 variants .* Raise qc.variant_missing"),
        (DROP_NOTHING | {"min_maf": 0.5}, "all 200 variants .* Lower qc.min_maf"),
        ({"chromosomes": ["2"]}, "No variant lies on the chromosomes"),
    ],
)
def test_dropping_everything_stops_and_names_the_setting(tmp_path, changes, named):
    with pytest.raises(InputError, match=named):
        checked(store(tmp_path, random_calls(200, 30, missing=0.5) * 0), **changes)


def test_a_file_with_no_usable_variant_stops_with_the_reasons(tmp_path):
    with pytest.raises(InputError, match="3 for Y and MT"):
        checked(store(tmp_path, random_calls(3, 30), {"chrom": "MT"}))


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (500, 2), (103, 258)])
def test_checks_with_too_little_say_so_and_remove_nobody(tmp_path, caplog, shape):
    calls = np.repeat(random_calls(-(-shape[0] // 2), shape[1]), 2, axis=0)[: shape[0]]
    outcome = checked(store(tmp_path, calls), sex="remove", heterozygosity="remove", relatives="remove")
    assert not dropped(outcome.people, "IID")
    assert sum("was skipped: it needs" in r.message for r in caplog.records if r.levelno == logging.WARNING) == 3


def test_unselected_chromosomes_still_inform_the_checks(tmp_path):
    calls = random_calls(600, 60)
    calls[:, 1] = calls[:, 0]
    outcome = checked(store(tmp_path, calls, {"chrom": ["1"] * 599 + ["2"]}), chromosomes=["2"])
    assert outcome.variants["status"].tolist() == ["chromosome not selected"] * 599 + ["ok"]
    assert len(outcome.pairs) == 1


@pytest.mark.parametrize(
    ("traits", "status"), [("y", "ok"), ("q", "Hardy-Weinberg"), ("yq", "ok"), ("qy", "ok"), ("qq", "Hardy-Weinberg")]
)
def test_hardy_weinberg_uses_each_binary_traits_own_controls(tmp_path, traits, status):
    balanced = np.tile([0.0, 1, 1, 2], 100)
    genotypes = store(tmp_path, np.array([np.where(np.arange(400) < 300, 1, balanced), balanced]))
    shared = run_qc(genotypes, everyone(genotypes.people), settings(), hardy_weinberg=False)
    cases = {"y": 1.0 * (np.arange(400) < 300), "q": None}
    own = [
        filter_for_trait(genotypes, shared.people, shared.variants, name, cases[name], settings()) for name in traits
    ]
    assert [table["status"][0] for table in own] == [{"y": "ok", "q": "Hardy-Weinberg"}[name] for name in traits]
    assert variants_table(shared.variants, own)["status"].tolist() == [status, "ok"]


@pytest.mark.parametrize("x_linked", [False, True])
def test_imputed_variants_pass_by_their_quality_alone(tmp_path, x_linked):
    """Simulated: a haplotype's probability is a beta draw, whose variance is R2 times p(1 - p)."""
    rng, sex = np.random.default_rng(1), np.repeat([1, 2], 1000)
    r2 = np.r_[np.linspace(0.5, 0.8, 20), np.full(5, 0.1), 0.24, 0.36][:, None]
    freq = rng.uniform(0.1, 0.5, r2.shape)
    first, second = rng.beta(freq * (1 / r2 - 1), (1 - freq) * (1 / r2 - 1), (2, len(r2), len(sex)))
    dosages = first + np.where(x_linked & (sex == 1), first, second)
    genotypes = store(tmp_path, dosages, on_x(len(r2)) if x_linked else None)
    status = checked(genotypes, roster={"sex": sex}).variants["status"]
    assert status.tolist() == np.where(r2[:, 0] < 0.3, "low imputation quality", "ok").tolist()


def test_on_x_males_have_one_allele_and_only_females_enter_hardy_weinberg(tmp_path):
    sex = np.repeat([1, 2], 100)
    calls = x_calls(3, sex)
    calls[0] = np.r_[np.repeat([2, 0], [90, 10]), np.repeat([0, 1, 2], [25, 50, 25])]
    calls[1, :20] = 1
    variants = checked(store(tmp_path, calls, on_x(3), {"sex": sex})).variants
    assert variants.loc[0, ["freq", "mac", "hwe_p"]].tolist() == pytest.approx([190 / 300, 110, 1])
    assert variants["missing"].tolist() == [0, 0.1, 0]
    assert dropped(variants, "id") == {"rs2": "heterozygous in males"}


def test_dosages_give_the_frequency_and_get_no_hardy_weinberg_test(tmp_path):
    calls = random_calls(10, 200, missing=0.01)
    dosages = calls + (1 - calls) * 0.25
    options = {"sample_missing": 1}
    hard, soft = (checked(store(tmp_path, values), **options).variants for values in (calls, dosages))
    np.testing.assert_allclose(soft["freq"], np.nanmean(dosages, axis=1) / 2)
    pd.testing.assert_series_equal(soft["missing"], hard["missing"])
    assert soft["hwe_p"].isna().all()


def test_allele_order_format_and_splitting_by_file_change_nothing(tmp_path):
    calls = random_calls(1200, 61, missing=0.01)
    calls[:, 7] = calls[:, 3]
    flip = np.arange(1200) % 3 == 0
    recoded = np.where(flip[:, None], 2 - calls, calls)
    later = {"pos": 1000 * np.arange(601, 1201)}
    files = [
        write_vcf(tmp_path / "first.vcf", recoded[:600]),
        write_bed(tmp_path / "second", recoded[600:, ::-1], later, [f"P{61 - i}" for i in range(61)]),
    ]
    plain, other = checked(store(tmp_path, calls)), checked(open_store(tmp_path, *files))
    assert len(plain.pairs) == 1
    pd.testing.assert_frame_equal(plain.pairs, other.pairs, check_exact=True)
    pd.testing.assert_frame_equal(plain.people, other.people, check_exact=True)
    columns = ["status", "mac", "missing", "hwe_p"]
    pd.testing.assert_frame_equal(plain.variants[columns], other.variants[columns], check_exact=True)


def test_the_tables_give_everyone_and_every_variant_a_status(tmp_path):
    genotypes = store(tmp_path, random_calls(2, 3), {"chrom": ["1", "Y"], "id": [".", "rs2"]})
    outcome = checked(genotypes, roster={"in_table": np.array([True, False, True])})
    people, variants = people_table(outcome, ["Q9"]), variants_table(outcome.variants)
    assert people["IID"].tolist() == ["P1", "P2", "P3", "Q9"]
    assert people["status"].tolist() == ["ok", "not in sample table", "ok", "no genotypes"]
    assert " ".join(variants) == "chrom pos id effect_allele other_allele status freq mac missing hwe_p"
    assert variants["id"].tolist() == ["1:1000:A:G", "rs2"]
    assert variants["status"].tolist() == ["ok", "Y and MT are not analysed"]


def test_a_stated_imputation_quality_comes_before_the_computed_one(tmp_path):
    genotypes = store(tmp_path, random_calls(3, 100))
    genotypes.variants["info"] = np.float32([0.69, 0.7, np.nan])
    assert dropped(checked(genotypes, min_info=0.7).variants, "id") == {"rs1": "low imputation quality"}
