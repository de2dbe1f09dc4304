"""What holds for every format."""

import gzip
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from diggof.errors import InputError
from diggof.io.genotypes import people, variants
from diggof.io.genotypes.filesets import companions
from diggof.io.genotypes.readers import read_people, scan_variants
from diggof.store.genotypes import join_variants
from support.exports import CALL_FORMATS, DOSAGE_FORMATS, simulate_cohort
from support.filesets import CALLS, open_store, random_calls, run_tool, write_bed, write_vcf


@pytest.fixture(scope="module")
def called(tmp_path_factory):
    return simulate_cohort(tmp_path_factory.mktemp("called"), 61, imputed=False)


@pytest.fixture(scope="module")
def imputed(tmp_path_factory):
    return simulate_cohort(tmp_path_factory.mktemp("imputed"), 61, imputed=True)


def assert_reads_as(cohort, store):
    assert store.people["IID"].tolist() == cohort.people["IID"].tolist()
    for column in ("chrom", "pos", "id", "haploid"):
        assert store.variants[column].tolist() == cohort.variants[column].tolist()
    assert set(store.variants["status"]) == {"ok"}
    dosages = store.read(np.arange(store.n_variants), males=cohort.males)
    counts_ref = store.variants[["effect_allele"]].to_numpy() == "A"
    assert_array_equal(np.where(counts_ref, 2 - dosages, dosages), cohort.dosages)


@pytest.mark.parametrize("name", CALL_FORMATS)
def test_calls_exported_by_plink2_read_the_same(called, name, tmp_path):
    store = open_store(tmp_path, called.export(name, *CALL_FORMATS[name]), build="GRCh38")
    assert_reads_as(called, store)
    assert not store.has_dosages


@pytest.mark.parametrize("name", DOSAGE_FORMATS)
def test_dosages_exported_by_plink2_read_the_same(imputed, name, tmp_path):
    store = open_store(tmp_path, imputed.export(name, *DOSAGE_FORMATS[name]), build="GRCh38")
    assert_reads_as(imputed, store)
    assert store.has_dosages


@pytest.mark.parametrize("name", ["bed", "pgen", "vcf", "bcf", "bgen_1.2"])
def test_a_scan_lists_what_the_import_does(called, name, tmp_path):
    path = called.export(name, *CALL_FORMATS[name])
    scanned = join_variants([scan_variants(path, CALLS, "GRCh38")])
    assert scanned.equals(open_store(tmp_path, path, build="GRCh38").variants)


@pytest.mark.parametrize("name", ["bed", "pgen", "vcf_bgzip", "bcf", "bgen_1.1", "bgen_1.2", "bgen_ref_first"])
def test_a_file_cut_off_anywhere_stops_quietly(called, name, tmp_path, capfd):
    path = called.export(f"cut_{name}", *CALL_FORMATS[name])
    whole = path.read_bytes()
    for size in (0, 1, 3, 11, 25, 100, len(whole) // 2, len(whole) - 28, len(whole) - 1):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match=rf"{path.name} (is empty|.*is cut off|has \d+ bytes|does not start)"):
            _ = read_people(path), scan_variants(path, CALLS, None)  # as `diggof check` does
        with pytest.raises(InputError):
            open_store(tmp_path, path)
    assert capfd.readouterr() == ("", "")


def test_an_uncompressed_bcf_is_read_and_stops_if_cut_off(called, tmp_path):
    path = tmp_path / "raw.bcf"
    whole = gzip.decompress(called.export("raw", *CALL_FORMATS["bcf"]).read_bytes())
    path.write_bytes(whole)
    assert_reads_as(called, open_store(tmp_path, path, build="GRCh38"))
    for size in (100, len(whole) - 300, len(whole) - 1):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"raw\.bcf is cut off"):
            open_store(tmp_path, path)


@pytest.mark.parametrize("name", ["bed", "pgen", "vcf_bgzip", "bgen_1.2"])
def test_nothing_is_written_beside_the_input(called, name, tmp_path):
    path = called.export(name, *CALL_FORMATS[name])
    before = {file: file.stat().st_mtime_ns for file in path.parent.iterdir()}
    open_store(tmp_path, path)
    assert {file: file.stat().st_mtime_ns for file in path.parent.iterdir()} == before


def test_absent_files_are_named(tmp_path):
    bed = write_bed(tmp_path / "a.b", [[0, 1]])
    assert [file.name for file in companions(bed)] == ["a.b.bim", "a.b.fam"]
    bed.with_suffix(".fam").unlink()
    with pytest.raises(InputError, match=r"a\.b\.fam does not exist\. a\.b\.bed needs it"):
        read_people(bed)
    with pytest.raises(InputError, match=r"chr2\.vcf does not exist"):
        read_people(tmp_path / "chr2.vcf")
    with pytest.raises(InputError, match=r"a\.b\.bim is not named like a genotype file.*\.bed, \.pgen"):
        read_people(bed.with_suffix(".bim"))


def test_finding_companions_needs_only_the_standard_library():
    code = "import sys, diggof.io.genotypes.filesets; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("write", [lambda to, x: write_bed(to / "a", x), lambda to, x: write_vcf(to / "a.vcf", x)])
def test_limits_on_people_and_variants(write, tmp_path, monkeypatch):
    path = write(tmp_path, random_calls(6, 8))
    monkeypatch.setattr(variants, "MAX_VARIANTS", 5)
    with pytest.raises(InputError, match="more than 5 variants"):
        scan_variants(path, CALLS, None)
    monkeypatch.setattr(people, "MAX_PEOPLE", 7)
    with pytest.raises(InputError, match="lists 8 people, and the limit is 7"):
        read_people(path)


def test_depth_limits_on_a_format_without_depths_warn(tmp_path, caplog):
    open_store(tmp_path, write_bed(tmp_path / "a", [[0, 1]]), min_dp=10)
    assert "a.bed has no DP or GQ" in caplog.text


def test_every_public_example_is_read_or_has_no_genotypes(shared, tmp_path):
    paths = [path for path in (shared / "data/formats").rglob("*") if path.suffix in (".vcf", ".gz", ".pgen", ".bgen")]
    assert len(paths) > 50
    for path in paths:
        lines = path.read_text().splitlines() if path.suffix == ".vcf" else None
        if lines and not any(line.count("\t") > 8 and line[0] != "#" for line in lines):
            with pytest.raises(InputError, match=r"lists no people|holds no variants"):
                open_store(tmp_path, path)
        else:
            store = open_store(tmp_path, path)
            dosages = store.read(np.flatnonzero(store.variants["status"] == "ok"))
            assert 0 <= np.nanmin(dosages) <= np.nanmax(dosages) <= 2


def test_public_haploid_calls_agree_between_vcf_and_pgen(shared, tmp_path):
    vcf, pgen = (open_store(tmp_path, shared / f"data/formats/all_ploidy.{end}") for end in ("vcf.gz", "pgen"))
    # A VCF alone vouches for its reference alleles.
    assert vcf.variants.equals(pgen.variants.assign(ref_known=True))
    rows = np.flatnonzero(vcf.variants["status"] == "ok")
    assert_array_equal(vcf.read(rows), pgen.read(rows))


@pytest.mark.parametrize("name", ["CEU_Exon", "gatk_chr20", "kg_grch38_chr22"])
def test_callers_output_matches_bcftools_split(shared, name, tmp_path):
    source = shared / f"data/formats/vcf_real/{name}.vcf.gz"
    indexed, calls, split = (tmp_path / f"{step}.vcf.gz" for step in ("indexed", "calls", "split"))
    (tmp_path / "indexed.vcf").write_bytes(gzip.decompress(source.read_bytes()))
    run_tool("bgzip", tmp_path / "indexed.vcf")
    run_tool("tabix", indexed)
    run_tool("bcftools", "annotate", "-x", "INFO,^FORMAT/GT", indexed, "-o", calls)
    run_tool("bcftools", "norm", "-m-", calls, "-o", split)
    rows = [line.split() for line in run_tool("bcftools", "query", "-f", r"%ALT[ %GT]\n", split).splitlines()]
    expected = np.array([[np.nan if "." in call else call.count("1") for call in row[1:]] for row in rows])
    store = open_store(tmp_path, source, filters=["any"], field="GT")
    assert store.variants["effect_allele"].tolist() == [row[0] for row in rows]
    assert_array_equal(store.read(np.arange(len(rows))), expected)


@pytest.mark.slow
def test_public_exomes_have_diploid_males_only_in_the_par(shared, tmp_path):
    folder = shared / "data/als_simulated"
    store = open_store(tmp_path, folder / "genotypes.vcf.gz", build="GRCh38")
    males = pd.read_csv(folder / "samples.tsv.gz", sep="\t", index_col=0)["sex"][store.people["IID"]].to_numpy() == 1
    on_x = store.variants[store.variants["chrom"] == "X"]
    heterozygous = (store.read(on_x.index, people=males, males=males) == 1).sum(axis=1)
    assert heterozygous[~on_x["haploid"]].sum() == 6335
    assert heterozygous[on_x["haploid"]].sum() == 0
    assert set(store.variants["status"]) == {"ok"}
