"""The package outside the checkout, and the steps in environments of their own."""

import os
import shlex
import sys

import pytest

from diggof.io.genotypes.readers import scan_variants
from support.environments import STEPS, environment
from support.filesets import CALLS, random_calls, write_vcf
from support.gwas import make_study, write_study
from support.small import write_small
from support.workflow import REPOSITORY, call, diggof, write_config

UV = [sys.executable, "-m", "uv", "--quiet"]


def succeed(*command, **options):
    outcome = call(command, **options)
    assert outcome.code == 0, outcome.screen


def test_each_environment_pins_what_its_step_imports():
    found = {path.stem: path.read_text() for path in (REPOSITORY / "envs").iterdir()}
    assert found == {step.stem: environment(step) for step in STEPS}, "run tests/tools/make_envs.py"


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_package_runs_the_example(tmp_path, example_results, source):
    package = f"git+{REPOSITORY.as_uri()}"
    if source == "wheel":
        succeed(*UV, "build", "--wheel", "--out-dir", tmp_path, REPOSITORY)
        (package,) = tmp_path.glob("*.whl")
    succeed(*UV, "venv", "--python", sys.executable, tmp_path / "venv")
    pins = ["--constraint", REPOSITORY / "constraints.txt"]
    succeed(*UV, "pip", "install", "--python", tmp_path / "venv/bin/python", *pins, package)
    succeed(tmp_path / "venv/bin/diggof", "example", "here", cwd=tmp_path)
    found = tmp_path / "here/results/disease/genes.tsv"
    assert found.read_bytes() == (example_results / "disease/genes.tsv").read_bytes()


@pytest.mark.slow
def test_the_example_runs_at_the_lowest_versions_allowed(tmp_path):
    succeed(*UV, "venv", "--python", sys.executable, tmp_path / "venv")
    lowest = ["--resolution", "lowest-direct", "--editable", REPOSITORY]
    succeed(*UV, "pip", "install", "--python", tmp_path / "venv/bin/python", *lowest)
    succeed(tmp_path / "venv/bin/diggof", "example", "here", cwd=tmp_path)


@pytest.mark.slow
def test_every_step_runs_in_its_own_environment_with_nothing_borrowed(tmp_path):
    tools = tmp_path / "conda/bin"
    tools.mkdir(parents=True)
    (tools / "activate").write_text('export PATH="$1/bin:$PATH"\n')
    stand_in = shlex.join([sys.executable, str(REPOSITORY / "tests/tools/conda.py")])
    (tools / "conda").write_text(f'#!/bin/sh\nexec {stand_in} "$@"\n')
    (tools / "conda").chmod(0o755)
    env = {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}", "STAND_IN_CONDA_HOME": str(tools.parent)}

    cohort = write_small(tmp_path / "cohort")
    calls = random_calls(15, 200)
    panel = write_vcf(cohort.with_name("panel.vcf.gz"), calls)
    variants = scan_variants(panel, CALLS, None).assign(freq=calls.mean(axis=1) / 2)
    gwas = write_study(cohort.with_name("gwas.tsv"), make_study(variants))
    study = write_config(tmp_path / "study", sumstats={"y": gwas}, ld_panel=panel, genes=cohort.with_name("genes.bed"))
    paper = [["reproduce", name, tmp_path / name, "--quick"] for name in ("crohn", "figures")]
    for command in (["run", study], *paper):
        outcome = diggof(*command, "--sdm", "conda", "--conda-prefix", tmp_path / "envs", env=env)
        assert outcome.code == 0, outcome.screen

    witnesses = list(tmp_path.rglob("*.log.python"))
    assert all(path.read_text().startswith(str(tmp_path / "envs")) for path in witnesses)
    ran = {path.parts[path.parts.index("logs") + 1].partition(".")[0] for path in witnesses}
    assert ran == {step.stem for step in STEPS}
