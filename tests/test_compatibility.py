"""Version 0.1.0's names, config, results folder and a program keep working. released/freeze.py recorded them."""

import json
import runpy
import tarfile

import numpy as np
import pytest

from diggof import cli
from diggof.config.load import load
from released.freeze import HERE, outputs
from released.names import public_names
from support.forked import command
from support.workflow import REPOSITORY, table, write_config

RELEASED = json.loads((HERE / "released.json").read_bytes())


def lost(kind, now):
    gone = [name for name in RELEASED[kind] if name not in now]
    return gone + [(name, part) for name in now for part in RELEASED[kind].get(name, []) if part not in now[name]]


@pytest.fixture
def study(tmp_path):
    with tarfile.open(HERE / "study.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "study"


@pytest.mark.parametrize("kind", ["python", "settings", "rules"])
def test_every_public_name_is_kept(kind):
    assert lost(kind, public_names(REPOSITORY)[kind]) == []


@pytest.mark.parametrize(
    "line",
    ["init d", "check c", "example d --cores 2", "run c --profile slurm", "run c -n"]
    + [f"reproduce {name} d --quick" for name in ("crohn", "als", "tables", "figures")],
)
def test_every_command_is_kept(line):
    options, passed_on = cli._parser().parse_known_args(line.split())
    assert options.command == line.split()[0]
    assert passed_on == (line.split()[2:] if options.command in ("run", "example") else [])


def test_the_version_flag_is_kept(capsys):
    with pytest.raises(SystemExit):
        cli.main(["--version"])
    assert capsys.readouterr().out.startswith("diggof 0.")


def test_a_program_gives_its_answers(capsys):
    runpy.run_path(str(HERE / "program.py"))
    answers = json.loads(capsys.readouterr().out)
    for name, (value, error) in RELEASED["answers"].items():
        assert answers[name][0] == pytest.approx(value, rel=np.hypot(error, answers[name][1])), name


def test_a_config_that_spells_out_every_setting_loads(study):
    recorded = (study / "results/run.json").read_text().replace('"/study', f'"{study}')
    config = load(write_config(study, **json.loads(recorded)["config"]))
    assert (list(config.traits), config.qc.hwe_p, list(config.methods)) == (["disease"], 1e-6, ["auto", "ecc"])


def test_a_results_folder_is_known_set_aside_and_made_again_alike(study):
    results = study / "results"
    genes, variants = table(results / "disease/genes.tsv"), table(results / "disease/variants.tsv.gz")
    before = {name: (results / name).read_bytes() for name in RELEASED["results"]}
    (results / "figures/mine.png").write_text("mine")
    outcome = command("run", study / "config.yaml", "--cores", "1", "--set-resources", "run_qc:mem_mb=900")
    assert outcome.code == 0, outcome.screen

    (copy,) = (results / "_earlier").iterdir()
    assert {name: (copy / name).read_bytes() for name in before} == before
    assert (results / "figures/mine.png").read_text() == "mine"
    assert lost("results", dict(outputs(results))) == []
    np.testing.assert_allclose(table(results / "disease/variants.tsv.gz")["z"], variants["z"], rtol=1e-4)
    now = table(results / "disease/genes.tsv")
    for test in ("hc", "bj", "diggof", "skat"):
        error = 4 * np.hypot(genes[f"rel_se_{test}"], now[f"rel_se_{test}"]) + 1e-3
        assert (abs(np.log(now[f"p_{test}"] / genes[f"p_{test}"])) < error).all()


def test_an_edited_table_in_such_a_folder_is_kept(study):
    with (study / "results/disease/genes.tsv").open("a") as file:
        file.write("my note\n")
    assert command("check", study / "config.yaml").last_line.count("disease/") == 1


@pytest.mark.slow
def test_a_gwas_gives_every_released_file_and_column(study):
    outcome = command("run", study / "gwas.yaml", "--cores", "1")
    assert outcome.code == 0, outcome.screen
    assert lost("from_gwas", dict(outputs(study / "from_gwas"))) == []
