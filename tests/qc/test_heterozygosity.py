import numpy as np
import pytest

from support.filesets import open_store, random_calls, write_records
from support.qc import checked, dropped, on_x, store, x_calls

SEX = np.tile([1, 2], 40)


@pytest.mark.parametrize("action", ["report", "remove", "skip"])
def test_contaminated_and_inbred_people_are_flagged_and_dropped_only_on_request(tmp_path, action):
    calls = random_calls(1000, 100, missing=0.01)
    calls[::4, 0] = 1
    calls[::3, 1] = np.where(calls[::3, 1] == 1, 0, calls[::3, 1])
    people = checked(store(tmp_path, calls), heterozygosity=action, relatives="skip").people
    flagged = [] if action == "skip" else ["P1", "P2"]
    assert people["IID"][people["flags"] == "heterozygosity outlier"].tolist() == flagged
    assert list(dropped(people, "IID")) == (flagged if action == "remove" else [])
    assert people["heterozygosity_f"].isna().all() == (action == "skip")


@pytest.mark.parametrize("action", ["report", "remove"])
def test_a_wrong_sex_is_flagged_and_an_unknown_one_inferred(tmp_path, caplog, action):
    recorded = np.r_[2, 1, 0, 0, SEX[4:]]
    people = checked(store(tmp_path, x_calls(300, SEX), on_x(300), {"sex": recorded}), sex=action).people
    assert people["IID"][people["flags"] == "sex mismatch"].tolist() == ["P1", "P2"]
    assert list(dropped(people, "IID")) == (["P1", "P2"] if action == "remove" else [])
    assert people["sex"].tolist() == [2, 1, *SEX[2:]]
    assert "recorded sex of 2 people: P1, P2" in caplog.text


@pytest.mark.parametrize("sex", [1, 2])
def test_a_cohort_of_one_sex_passes(tmp_path, sex):
    everyone = np.full(60, sex)
    outcome = checked(store(tmp_path, x_calls(300, everyone), on_x(300), {"sex": everyone}), sex="remove")
    assert not dropped(outcome.people, "IID")
    assert not dropped(outcome.variants, "id")
    assert outcome.people["x_f"].mean() == pytest.approx(2 - sex, abs=0.03)


def test_swapped_sex_codes_are_named(tmp_path, caplog):
    genotypes = store(tmp_path, x_calls(300, SEX), on_x(300), {"sex": 3 - SEX})
    checked(genotypes, variant_missing=1, hwe_p=0)
    assert "swapped codes" in caplog.text


def test_unknown_sex_with_little_x_is_a_warning(tmp_path, caplog):
    outcome = checked(store(tmp_path, x_calls(5, SEX), on_x(5)))
    assert "The sex of 80 people is neither recorded nor clear" in caplog.text
    assert not dropped(outcome.variants, "id")


def test_males_with_dosages_from_0_to_1_are_males_with_one_allele(tmp_path):
    calls = x_calls(300, SEX)
    records = [
        f"X {pos} . A G . PASS . DS " + " ".join(f"{x:g}" for x in row)
        for pos, row in zip(on_x(300)["pos"], calls / np.where(SEX == 1, 2, 1), strict=True)
    ]
    source = write_records(tmp_path / "x.vcf", [f"P{i}" for i in range(80)], records)
    outcome = checked(open_store(tmp_path, source, build="GRCh38"))
    assert outcome.people["sex"].tolist() == SEX.tolist()
    expected = checked(store(tmp_path, calls, on_x(300), {"sex": SEX})).variants
    columns = ["freq", "missing", "hwe_p"]
    np.testing.assert_allclose(outcome.variants[columns], expected[columns])
