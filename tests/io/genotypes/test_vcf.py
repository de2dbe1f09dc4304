import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from diggof.errors import InputError
from support.filesets import open_store, random_calls, write_bed, write_records

NAN = np.nan


def read(folder, *records, males=None, **settings):
    store = open_store(folder, write_records(folder / "c.vcf.gz", list("abc"), records), **settings)
    return store.variants, store.read(np.flatnonzero(store.variants["status"] == "ok"), males=males)


def test_each_alt_is_a_variant_and_placeholders_are_counted(tmp_path):
    variants, calls = read(tmp_path, "1 5 . A C,G,* . . . GT 1/2 2|2 0/3", "1 9 . A . . . . GT 0/0 0/0 0/0")
    assert variants["status"].tolist() == ["ok", "ok", "ALT is *", "no ALT allele"]
    assert_array_equal(calls, [[1, 0, 0], [1, 2, 0]])


def test_partial_and_polyploid_calls_are_missing(tmp_path):
    _, calls = read(tmp_path, "1 5 . A C . . . GT ./. . 0/1", "1 6 . A C . . . GT ./1 0/1/1 1/1")
    assert_array_equal(calls, [[NAN, NAN, 1], [NAN, NAN, 2]])


def test_dosages_win_over_calls_unless_told_otherwise(tmp_path, caplog):
    caplog.set_level("INFO")
    record = "1 5 . A C,G . . . GT:DS 0/1:0.75,0.25 0/0:. 2/2:0,1.5"
    assert_allclose(read(tmp_path, record)[1], [[0.75, NAN, 0], [0.25, NAN, 1.5]])
    assert "DS" in caplog.text
    assert_array_equal(read(tmp_path, record, field="GT")[1], [[1, 0, 0], [0, 0, 2]])


def test_filter_depth_and_quality(tmp_path):
    records = [
        f"1 {n} . A C . {f} . GT:DP:GQ 0/1:5:99 0/1:30:5 0/1:30:99" for n, f in enumerate([".", "PASS", "q10"], 1)
    ]
    variants, calls = read(tmp_path, *records, min_dp=10, min_gq=20)
    assert variants["status"].tolist() == ["ok", "ok", "failed FILTER"]
    assert_array_equal(calls, [[NAN, NAN, 1]] * 2)
    assert len(read(tmp_path, *records, filters=["any"])[1]) == 3


def test_variants_are_known_by_place_and_alleles_in_one_spelling(tmp_path):
    sites = ["chr1 5 rs1 A C", "01 6 rs1 A C", "1 5 . A C", "23 9000000 . A C", "PAR1 70000 . A C", "chrM 5 . A C"]
    variants, _ = read(tmp_path, *(f"{site} . . . GT 0/0 0/1 1/1" for site in sites))
    assert variants["chrom"].tolist() == ["1", "1", "1", "X", "X", "MT"]
    assert (variants["status"] == "ok").tolist() == [True, True, False, True, True, False]


@pytest.mark.parametrize(("build", "heterozygous_male"), [("GRCh37", NAN), ("GRCh38", 1)])
def test_males_are_zero_or_two_outside_the_builds_par(tmp_path, build, heterozygous_male):
    records = ["X 2750000 . A C . . . GT 0/1 0/0 0/1", "X 9000000 . A C . . . GT 1 0 0/1"]
    _, calls = read(tmp_path, *records, males=np.array([True, True, False]), build=build)
    assert_array_equal(calls, [[heterozygous_male, 0, 1], [2, 0, 1]])


def test_files_of_one_cohort_are_aligned_by_id(tmp_path):
    first = write_bed(tmp_path / "one", [[0, 1, 2]], people=list("abc"))
    second = write_records(tmp_path / "two.vcf", list("ca"), ["2 5 . A C . . . GT 0/1 1/1"])
    assert_array_equal(open_store(tmp_path, first, second).read([0, 1]), [[0, 1, 2], [2, NAN, 1]])


@pytest.mark.parametrize(("listed", "message"), [(41, "more people"), (43, "fewer people"), (50, "bytes")])
def test_a_fam_from_another_fileset_stops(tmp_path, listed, message):
    bed = write_bed(tmp_path / "a", random_calls(200, 42))
    write_bed(tmp_path / "b", random_calls(1, listed)).with_suffix(".fam").replace(bed.with_suffix(".fam"))
    with pytest.raises(InputError, match=message):
        open_store(tmp_path, bed)
