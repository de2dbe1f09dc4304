from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from diggof.cli import main
from diggof.config.load import load, resolve
from diggof.errors import InputError
from support import forked
from support.filesets import run_tool
from support.small import SETTINGS, write_small
from support.workflow import table, write_config

BASE = {"genotypes": "c.bed", "samples": "s.tsv", "traits": ["y"], "genes": "genes.bed"}


def genotypes(folder, files, given):
    for name in files.split():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    found = resolve(BASE | {"genotypes": given}, folder).genotypes
    return " ".join(str(Path(path).relative_to(folder)) for path in found)


@pytest.mark.parametrize(
    ("files", "given", "expected"),
    [
        ("chrX.bgen chr10.bgen chr2.bgen chr2.bgen.bgi", "chr*.bgen", "chr2.bgen chr10.bgen chrX.bgen"),
        ("c10.bed c10.bim c10.fam c9.bed c9.bim c9.fam c9.log", "c*", "c9.bed c10.bed"),
        ("c1.qc.pgen c1.qc.pvar c1.raw.pgen", "c?.qc", "c1.qc.pgen"),
        ("2/c.vcf.gz 11/c.vcf.gz 2/c.vcf.gz.tbi x.bcf", ["x.bcf", "*/c.vcf*"], "x.bcf 2/c.vcf.gz 11/c.vcf.gz"),
        ("a.bed genes.bed", "*.bed", "a.bed"),
        ("", "c{9..10}.bgen", "c9.bgen c10.bgen"),
        ("c01.bed c02.bed cX.bed", "c{{01..02},X}", "c01.bed c02.bed cX.bed"),
        ("my.qc.bed my.qc.bim my.qc.fam my.qc.vcf", "my.qc", "my.qc.bed"),
        ("c.pgen c.pvar.zst c.psam c.bed c/notes", "c", "c.pgen"),
        ("c[1].bed c1.bed", "c[1].bed", "c[1].bed"),
        ("c{1,2}.bed", "c{1,2}.bed", "c{1,2}.bed"),
    ],
)
def test_globs_ranges_and_prefixes(tmp_path, files, given, expected):
    assert genotypes(tmp_path / "study [1]", files, given) == expected


@pytest.mark.parametrize(
    ("files", "given", "message"),
    [
        ("chr1.bgen", "chr*.vcf", "matches no genotype file"),
        ("c.bed c.bim c.fam c.pgen c.pvar c.psam", "c", "could mean c.bed and c.pgen"),
        ("c1.bed c1.vcf", "c*", "could mean c1.bed and c1.vcf"),
        ("c.bed", "cohort", "no file has that name, with or without"),
        ("c1.bed", ["c1", "c*.bed"], "listed twice"),
        ("", "{1..999}{1..999}.bed", "over 100,000 files"),
    ],
)
def test_shorthand_that_names_nothing_or_two_things_stops(tmp_path, files, given, message):
    with pytest.raises(InputError, match=message):
        genotypes(tmp_path, files, given)


def test_a_glob_that_yaml_takes_for_an_alias(tmp_path):
    (tmp_path / "config.yaml").write_text("genotypes: *.bgen\n")
    with pytest.raises(InputError, match="Put quotes around"):
        load(tmp_path / "config.yaml")


@pytest.mark.parametrize(
    ("build", "names"),
    [
        ("NCBI36", ["hg18", "b36", "ncbi36"]),
        ("GRCh37", ["hg19", "b37", 37, "grch37", "GRCh37.p13", "hs37d5", "GRCh37/hg19", "Build 37", "human_g1k_v37"]),
        ("GRCh38", ["hg38", "HG38", "b38", "38", "GRCh38.p14", "hs38DH", "GRCh38 (hg38)"]),
    ],
)
def test_other_names_of_builds(tmp_path, build, names):
    assert {resolve(BASE | {"build": name}, tmp_path).build for name in names} == {build}


@pytest.mark.parametrize("name", ["hg17", "mm10", "GRCh38/hg19", "GRCm38"])
def test_no_build_is_guessed(tmp_path, name):
    with pytest.raises(InputError, match=r'"\. Use one of NCBI36, GRCh37, GRCh38'):
        resolve(BASE | {"build": name}, tmp_path)


@pytest.mark.parametrize(
    ("slip", "meant"),
    [
        ({"genotype": "c.bed"}, "genotypes"),
        ({"traits": ["othr"]}, "other"),
        ({"covariates": ["Sx"]}, "sex"),
        ({"id_column": "IDD"}, "IID"),
        ({"traits": {"y": "continous"}}, "continuous"),
        ({"tests": ["skatt"]}, "skat"),
        ({"methods": ["lowess"]}, "loess"),
        ({"compare_tests": ["digof"]}, "diggof"),
        ({"covariates": ["other"], "categorical": ["othre"]}, "other"),
        ({"weights": "from_set"}, "from_sets"),
    ],
)
def test_a_slip_suggests_the_nearest_right_name(tmp_path, capsys, slip, meant):
    assert main(["check", str(write_small(tmp_path, **slip))]) == 1
    assert f"Did you mean {meant}?" in " ".join(capsys.readouterr().err.split()).translate(dict.fromkeys(b"\"`'"))


def shorthand_study(folder):
    """The cohort of `write_small` as two BGEN files with one .sample, and its table in two parts."""
    write_small(folder)
    for part, (first, last) in {"9": (1, 7000), "10": (7001, 99_000)}.items():
        span = ["--chr", 1, "--from-bp", first, "--to-bp", last]
        run_tool(
            "plink2",
            "--bfile",
            folder / "c",
            *span,
            "--export",
            "bgen-1.1",
            "ref-first",
            "--out",
            folder / f"part{part}",
        )
        (folder / f"part{part}.sample").replace(folder / "all.sample")
    people = pd.read_csv(folder / "people.csv", dtype=str)
    people[["IID", "y"]].to_csv(folder / "traits.csv", index=False)
    people[["IID", "other"]][::-1].rename(columns={"IID": "eid"}).to_csv(folder / "more.tsv", index=False, sep="\t")
    short = {"genotypes": "part*.bgen", "bgen_samples": "all.sample", "samples": ["traits.csv", "more.tsv"]}
    return write_config(folder, **SETTINGS | short | {"build": "hg19", "covariates": ["other"]})


def test_one_sample_file_serves_every_bgen(tmp_path, capsys):
    assert main(["check", str(shorthand_study(tmp_path))]) == 0
    assert "200 people, in 2 file(s)" in capsys.readouterr().out


@pytest.mark.slow
def test_a_run_in_shorthand_gives_the_results_of_the_long_form(tmp_path):
    configs = shorthand_study(tmp_path / "short"), write_small(tmp_path / "long", covariates=["other"])
    short, long = (table(forked.run_config(config) / "y" / "variants.tsv.gz") for config in configs)
    assert short["id"].tolist() == long["id"].tolist()
    np.testing.assert_allclose(short["z"], long["z"], atol=1e-4)
