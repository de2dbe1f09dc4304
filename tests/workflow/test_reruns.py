"""A rerun repeats what a change touches, and nothing else."""

import os
import re
import shutil

import pytest

from support.forked import command, copy_case, run_config
from support.small import SETTINGS, write_small
from support.workflow import REPOSITORY, diggof, table, write_config

RECORD = {"check_inputs", "record_run", "write_report"}
FROM_P_VALUES = {"compute_pvalues", "gather_results", "plot_qq", "plot_manhattan", *RECORD}
BEFORE_P_VALUES = {"import_genotypes", "run_qc", "compute_pcs", "group_variants", "fit_null", "compute_scores"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return run_config(write_small(tmp_path_factory.mktemp("finished")), report=True).parent


@pytest.fixture
def moved(finished, tmp_path):
    """The study, in another place. Nothing is left in the old one."""
    yield finished.rename(tmp_path / "a new name")
    (tmp_path / "a new name").rename(finished)


def rules_in(outcome):
    assert outcome.code == 0, outcome.screen
    return set(re.findall(r"^(?:local)?rule (\w+):", outcome.screen, re.MULTILINE)) - {"all"}


def planned(folder, **changes):
    return rules_in(command("run", write_config(folder, **SETTINGS | changes), "--dry-run"))


def test_nothing_runs_twice(finished):
    assert planned(finished) == set()
    screen = command("run", finished / "config.yaml").screen
    assert "up to date" in screen
    assert "tested genes are significant" in screen


@pytest.mark.parametrize("changes", [{"tests": ["hc", "skat"]}, {"seed": 0, "precision": 0.05}])
def test_a_new_test_starts_at_the_p_values(finished, changes):
    rules = planned(finished, **changes)
    assert rules >= FROM_P_VALUES
    assert not rules & BEFORE_P_VALUES


def test_a_new_trait_or_window_repeats_no_import(finished):
    assert not {"import_genotypes", "run_qc", "fit_null"} & planned(finished, window_kb=1)
    rules = planned(finished, traits=["y", "other"])
    assert "fit_null" in rules
    assert "import_genotypes" not in rules


def test_an_input_replaced_by_an_older_file_leaves_no_stale_result(finished):
    path = finished / "genes.bed"
    text, status = path.read_text(), path.stat()
    try:
        path.write_text(text.replace("15000", "14000"))
        os.utime(path, (0, 0))
        assert {"group_variants", *FROM_P_VALUES} <= planned(finished)
    finally:
        path.write_text(text)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.mark.parametrize("file", ["report/templates/report.css", "engine/pvalues/analytic/crossing.py"])
def test_an_edit_to_the_library_repeats_the_steps_that_use_the_file(finished, tmp_path, file):
    for name in ("rules", "scripts", "envs", "config"):
        shutil.copytree(REPOSITORY / name, tmp_path / name)
    shutil.copy(REPOSITORY / "Snakefile", tmp_path)
    with (tmp_path / "scripts/diggof" / file).open("a") as source:
        source.write("\n")
    config = write_config(finished, **SETTINGS)
    rules = rules_in(diggof("run", config, "--dry-run", env={"PYTHONPATH": str(tmp_path / "scripts")}))
    assert rules == {"write_report"} if file.endswith(".css") else "compute_pvalues" in rules
    assert not rules & BEFORE_P_VALUES


def test_a_moved_study_repeats_no_analysis_and_finds_its_bed(moved):
    assert planned(moved) <= RECORD
    before = table(moved / "results/y/genes.tsv")
    outcome = command("run", moved / "config.yaml", "run.json", "--cores", "1", "--forcerun", "compute_scores")
    assert outcome.code == 0, outcome.screen
    assert "Reading genotypes" not in outcome.screen
    assert table(moved / "results/y/genes.tsv").equals(before)
    assert "finished" not in (moved / "results/run.json").read_text()


@pytest.mark.slow
def test_moved_folder(tmp_path):
    study = copy_case("moved-folder", tmp_path)
    run_config(study / "config.yaml", report=True)
    assert rules_in(command("run", study.rename(tmp_path / "renamed") / "config.yaml", "--dry-run")) <= RECORD


def test_no_rule_has_a_users_file_as_input():
    """Its path would be part of what Snakemake compares. Give it to `tracked`."""
    for path in (REPOSITORY / "rules").iterdir():
        for inputs in re.findall(r"^( +)input:\n((?:\1 .*\n)+)", path.read_text(), re.MULTILINE):
            assert not re.search(r"=\s*CONFIG\.\w+,|\.file\b|_files\b", inputs[1]), path
