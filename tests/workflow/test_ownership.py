"""No run costs the user a file."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from diggof.pipeline.ownership import is_ours
from support.forked import command, copy_case, run_config
from support.workflow import REPOSITORY, call


def contents(folder):
    hidden = (".snakemake", ".diggof")
    files = (path for path in folder.rglob("*") if path.is_file() and path.relative_to(folder).parts[0] not in hidden)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def snakemake(*flags_and_config):
    *flags, config = flags_and_config
    start = [sys.executable, "-m", "snakemake", "--snakefile", REPOSITORY / "Snakefile", "--cores", "1"]
    return call([*start, *flags, "--configfile", config], cwd=config.parent.parent)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = copy_case("two-configs-one-output", tmp_path_factory.mktemp("finished"))
    run_config(study / "other.yaml", report=True)
    return study


def test_files_under_every_name_that_a_run_writes_are_named_and_kept(finished, tmp_path):
    study = copy_case("two-configs-one-output", tmp_path)
    mine = dict.fromkeys(contents(finished / "results"), b"mine\n")
    for name, text in mine.items():
        (study / "results" / name).parent.mkdir(parents=True, exist_ok=True)
        (study / "results" / name).write_bytes(text)
    for start, *flags in ([command, "check"], [command, "run"], [snakemake, "--delete-all-output"], [snakemake]):
        outcome = start(*flags, study / "other.yaml")
        assert outcome.code == 1
        assert [name for name in mine if name not in outcome.screen] == []
        assert contents(study / "results") == mine


def test_an_edited_result_is_kept(finished, tmp_path):
    study = shutil.copytree(finished, tmp_path / "renamed", copy_function=shutil.copy)
    assert command("check", study / "other.yaml").code == 0
    with (study / "results/disease/genes.tsv").open("a") as table:
        table.write("my note\n")
    assert "disease/genes.tsv" in command("run", study / "other.yaml", "--forceall").last_line


def test_an_input_among_the_figures_is_refused(tmp_path):
    study = copy_case("figures-deleted", tmp_path)
    before = contents(study)
    for word in ("check", "run"):
        assert "figures/samples.tsv" in command(word, study / "config.yaml").last_line
    assert "figures/samples.tsv" in snakemake(study / "config.yaml").last_line
    assert contents(study) == before


@pytest.mark.slow
@pytest.mark.parametrize("start", [snakemake, lambda config: command("run", config, "--no-hooks")])
def test_a_second_config_sets_the_first_aside_and_spares_added_files(finished, tmp_path, start):
    study = shutil.copytree(finished, tmp_path / "study")
    added = [study / "results" / folder / "mine.svg" for folder in ("", "figures", "disease", "qc", "work", "logs")]
    for path in added:
        path.write_text("mine")
    first = (study / "results/disease/genes.tsv").read_bytes()
    outcome = start(study / "config.yaml")
    assert outcome.code == 0, outcome.screen
    (aside,) = (study / "results/_earlier").iterdir()
    assert str(aside) in outcome.screen
    assert (aside / "disease/genes.tsv").read_bytes() == first
    assert {path.read_text() for path in added} == {"mine"}


def test_batches_are_capped_at_the_genes(tmp_path):
    study = copy_case("too-many-batches", tmp_path)
    outcome = command("run", study / "config.yaml", "--dry-run")
    assert outcome.screen.count("rule compute_pvalues:") == len((study / "genes.bed").read_text().splitlines())


def test_no_rule_has_a_folder_as_output():
    """Snakemake would delete it whole."""
    assert [path.name for path in (REPOSITORY / "rules").iterdir() if "directory(" in path.read_text()] == []


@pytest.mark.parametrize(("locked", "fix"), [("unwritable-output", "`output`"), ("cache", "XDG_CACHE_HOME")])
def test_a_folder_that_cannot_be_written_is_named(tmp_path, monkeypatch, locked, fix):
    study = copy_case("unwritable-output", tmp_path)
    (tmp_path / "cache").mkdir()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    # Root may write anywhere, whatever the folder's mode.
    monkeypatch.setattr(
        os, "access", lambda path, mode: Path(path).exists() and not (mode and path == tmp_path / locked)
    )
    for word in ("check", "run"):
        assert command(word, study / "config.yaml").screen.startswith(
            f"error: {tmp_path / locked} cannot be written. Set {fix}"
        )


def test_a_log_that_ends_on_an_error_is_ours_only_if_snakemake_ran_its_rule(tmp_path):
    for name, text in (("logs/run_qc.log", "error: no\n"), (".snakemake/log/1.snakemake.log", "Job stats:\nall  1\n")):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    assert not is_ours(tmp_path, "logs/run_qc.log")
    (tmp_path / ".snakemake/log/2.snakemake.log").write_text("Job stats:\nrun_qc        1\n")
    assert is_ours(tmp_path, "logs/run_qc.log")
