"""What a run says. test_example.py counts the example's lines, and test_faults.py presses Ctrl-C."""

import json
import re

import pytest

from diggof.engine.registry import PHI, TESTS
from support.filesets import random_calls, write_vcf
from support.forked import command, copy_case
from support.small import write_small


@pytest.fixture(scope="module")
def warned(tmp_path_factory):
    """A run whose second genotype file lacks some people, and whose test is spelt in capitals."""
    folder = tmp_path_factory.mktemp("warned")
    write_vcf(folder / "fewer.vcf.gz", random_calls(5, 195), {"chrom": "2", "id": list("abcde")})
    outcome = command("run", write_small(folder, genotypes=["c.bed", "fewer.vcf.gz"], tests=["SKAT"]), "--cores", "1")
    assert outcome.code == 0, outcome.screen
    return folder / "results", outcome.screen


def test_a_warning_of_two_steps_is_given_once(warned):
    results, screen = warned
    (warning,) = [text for text in json.loads((results / "run.json").read_bytes())["warnings"] if "fewer.vcf" in text]
    assert " ".join(screen.split()).count(warning) == 1
    assert screen.index("fewer.vcf") < screen.index("Reading genotypes")
    assert (results / "report.html").read_text().count(max(re.findall(r"[\w ]+", warning), key=len)) == 1


def test_the_methods_describe_skat_however_it_is_spelt(warned):
    (tests,) = re.findall("by applying (.*?) to the two-sided", (warned[0] / "report.html").read_text())
    assert TESTS["skat"].phrase in tests
    assert PHI.phrase not in tests


def test_snakemakes_output_goes_to_the_log(warned):
    results, screen = warned
    log = (results / "logs/snakemake.log").read_text()
    for words in ("Building DAG", "rule run_qc:", "steps (100%) done"):
        assert words in log
        assert words not in screen
    assert not re.search("[\r\x1b\x1e]", screen + log)
    assert re.findall(r"^\[(\d)/6\]", screen, re.MULTILINE) == list("123456")


def test_verbose_shows_it_too(tmp_path):
    screen = command("run", write_small(tmp_path), "work/checked.json", "--verbose").screen
    assert "rule check_inputs:" in screen
    assert "rule check_inputs:" in (tmp_path / "results/logs/snakemake.log").read_text()


def test_a_mistyped_flag_is_one_line(tmp_path):
    outcome = command("run", write_small(tmp_path), "--coers", "2")
    assert (outcome.code, outcome.last_line) == (1, "error: unrecognized arguments: --coers")
    assert "usage" not in outcome.screen


def test_conda_prefix_relative(tmp_path):
    study = copy_case("conda-prefix-relative", tmp_path)
    flags = ["--cores", "1", "--sdm", "conda", "--conda-prefix", "shared_envs"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", "/usr/bin:/bin")  # so that no conda builds anything
        command("run", "conda-prefix-relative/config.yaml", *flags, cwd=tmp_path)
    assert (tmp_path / "shared_envs").is_dir()
    assert not list(study.rglob("shared_envs"))


def test_a_locked_folder_says_how_to_unlock_it(tmp_path):
    (locks := tmp_path / "results/.snakemake/locks").mkdir(parents=True)
    (locks / "0.output.lock").write_text("run.json\n")
    outcome = command("run", write_small(tmp_path))
    assert "config.yaml --unlock`" in outcome.last_line
    assert "Exception" not in outcome.screen


def test_settings_among_the_flags_start_where_they_were_typed(tmp_path):
    outcome = command("run", write_small(tmp_path / "study"), "work/checked.json", "--config", "output=o", cwd=tmp_path)
    assert outcome.last_line == f"The files are in {tmp_path / 'o'}."
    assert (tmp_path / "o/work/checked.json").exists()
