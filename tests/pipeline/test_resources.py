"""What the plan guesses of a cohort's size, and the jobs and requests that follow."""

import gzip
import struct

import numpy as np
import pytest

from diggof.pipeline.resources import Size, guess_size, import_chunks, qc_chunks, threads_for, threads_for_traits
from support.filesets import random_calls, write_bed, write_vcf


def test_a_fileset_is_measured_by_its_tables(tmp_path):
    size = guess_size([str(write_bed(tmp_path / "c", random_calls(40, 900)))], [], [])
    assert (size.people, size.variants) == (900, 40)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_wide_sample_table_does_not_inflate_the_people(tmp_path, pack):
    rows = np.random.default_rng(0).integers(0, 10**9, (8000, 40)).tolist()
    (table := tmp_path / "people.tsv").write_bytes(pack("".join(f"{row}\n" for row in rows).encode()))
    size = guess_size([str(write_vcf(tmp_path / "c.vcf", random_calls(20, 8000)))], [str(table)], [])
    assert size.people == pytest.approx(8000, rel=0.15)
    assert size.variants == pytest.approx(20, rel=0.2)


def test_a_bgen_file_states_its_size(tmp_path):
    (path := tmp_path / "c.bgen").write_bytes(struct.pack("<IIII4s", 20, 20, 7_000_000, 480_000, b"bgen"))
    size = guess_size([str(path)], [], [])
    assert (size.people, size.variants) == (480_000, 7_000_000)


def test_only_a_large_cohort_gets_chunks_and_threads(tmp_path):
    array, biobank = Size(5000, 700_000, 9e8), Size(500_000, 800_000, 1e11)
    assert (qc_chunks(array, None), threads_for(array)) == (0, 1)
    assert (qc_chunks(biobank, None), threads_for(biobank)) == (8, 8)
    calls = random_calls(5, 10)
    files = [
        write_vcf(tmp_path / "c.vcf", calls),
        write_vcf(tmp_path / "c.vcf.gz", calls),
        write_bed(tmp_path / "c", calls),
    ]
    assert [import_chunks(str(file), None) for file in files] == [0, 0, 0]
    assert [import_chunks(str(file), 3) for file in files] == [3, 0, 0]


def test_traits_get_processes_only_where_they_repay_the_start():
    small, large = Size(50_000, 30_000, 4e8), Size(50_000, 1e6, 1e10)
    assert [threads_for_traits(small, n) for n in (1, 10, 30, 1000)] == [1, 1, 2, 8]
    assert [threads_for_traits(large, n) for n in (1, 10, 30, 1000)] == [1, 2, 6, 8]
