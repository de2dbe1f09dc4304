"""No run costs the user a file."""

import shutil

import pytest

from support.forked import command, copy_case, run_config


def contents(folder):
    hidden = (".snakemake", ".diggof")
    files = (path for path in folder.rglob("*") if path.is_file() and path.relative_to(folder).parts[0] not in hidden)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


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
    # With this flag, only the guard inside the workflow stands in the way.
    for words in (["check"], ["run"], ["run", "--delete-all-output"]):
        outcome = command(*words, study / "other.yaml")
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
    assert contents(study) == before


@pytest.mark.slow
def test_a_second_config_sets_the_first_aside_and_spares_added_files(finished, tmp_path):
    study = shutil.copytree(finished, tmp_path / "study")
    (study / "results/figures/mine.svg").write_text("mine")
    first = (study / "results/disease/genes.tsv").read_bytes()
    outcome = command("run", study / "config.yaml", "--cores", "1")
    assert outcome.code == 0, outcome.screen
    (aside,) = (study / "results/_earlier").iterdir()
    assert str(aside) in outcome.screen
    assert (aside / "disease/genes.tsv").read_bytes() == first
    assert (study / "results/figures/mine.svg").read_text() == "mine"


def test_batches_are_capped_at_the_genes(tmp_path):
    study = copy_case("too-many-batches", tmp_path)
    outcome = command("run", study / "config.yaml", "--dry-run")
    assert outcome.screen.count("rule compute_pvalues:") == len((study / "genes.bed").read_text().splitlines())
