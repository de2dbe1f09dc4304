"""The package outside the checkout, and the steps in environments of their own."""

import shlex
import shutil
import sys

import numpy as np
import pytest

from diggof.io.genotypes.readers import scan_variants
from support.environments import STEPS, environment, stand_in_conda
from support.filesets import CALLS, random_calls, write_vcf
from support.gwas import make_study, write_study
from support.small import write_small
from support.workflow import DIGGOF, EXAMPLE, REPOSITORY, call, diggof, example_settings, table, write_config

UV = [sys.executable, "-m", "uv", "--quiet"]


def succeed(*command, **options):
    outcome = call(command, **options)
    assert outcome.code == 0, outcome.screen


def with_every_option(folder):
    """The example, with the settings that bring in further steps."""
    genes = [line.split()[3] for line in (EXAMPLE / "genes.bed").read_text().splitlines()]
    folder.mkdir()
    (folder / "sets.gmt").write_text("".join("\t".join([f"set{n}", "", *genes[n::9]]) + "\n" for n in range(3)))
    options = {"mixed_model": True, "qc": {"relatives_jobs": 2}, "pathways": "sets.gmt", "chunks": 2}
    return write_config(folder, **example_settings(**options, tests=["minp", "skato"], batches=1))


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
    env = stand_in_conda(tmp_path / "conda")
    cohort = write_small(tmp_path / "cohort")
    calls = random_calls(15, 200)
    panel = write_vcf(cohort.with_name("panel.vcf"), calls)
    variants = scan_variants(panel, CALLS, None).assign(freq=calls.mean(axis=1) / 2)
    gwas = write_study(cohort.with_name("gwas.tsv"), make_study(variants))
    genes = cohort.with_name("genes.bed")
    study = write_config(tmp_path / "study", sumstats={"y": gwas}, ld_panel=panel, genes=genes, chunks=2)
    paper = [["reproduce", name, tmp_path / name, "--quick"] for name in ("crohn", "figures")]
    for command in (["run", study], ["run", with_every_option(tmp_path / "options")], *paper):
        outcome = diggof(*command, "--sdm", "conda", "--conda-prefix", tmp_path / "envs", env=env)
        assert outcome.code == 0, outcome.screen

    witnesses = list(tmp_path.rglob("*.log.python"))
    assert all(path.read_text().startswith(str(tmp_path / "envs")) for path in witnesses)
    ran = {path.parts[path.parts.index("logs") + 1].partition(".")[0] for path in witnesses}
    assert ran == {step.stem for step in STEPS}


@pytest.mark.long
def test_the_environments_solve_fit_in_3_gb_and_give_the_examples_results(tmp_path, example_results):
    if not shutil.which("micromamba"):
        pytest.skip("micromamba builds the environments")
    env = stand_in_conda(tmp_path / "conda", "micromamba") | {"NUMBA_CACHE_DIR": str(tmp_path / "numba")}
    flags = ["--sdm", "conda", "--conda-prefix", "envs"]
    outcome = diggof("example", "here", *flags, cwd=tmp_path, env=env, timeout=3600)
    assert outcome.code == 0, outcome.screen
    built = {path.read_text() for path in (tmp_path / "envs").glob("*.yaml")}
    for text, path in {path.read_text(): path for path in (REPOSITORY / "envs").iterdir()}.items():
        if text not in built:
            succeed("micromamba", "create", "--yes", "--file", path, "--prefix", tmp_path / "envs" / path.stem)
    gigabytes = int(call(["du", "-sk", tmp_path / "envs"]).screen.split()[0]) * 1024 / 1e9
    print(f"{len([path for path in (tmp_path / 'envs').iterdir() if path.is_dir()])} environments: {gigabytes:.2f} GB")
    assert gigabytes < 3

    found, expected = (table(folder / "disease/genes.tsv") for folder in (tmp_path / "here/results", example_results))
    assert found["status"].equals(expected["status"])
    for test in ("hc", "bj", "diggof"):
        gap = np.abs(np.log(found[f"p_{test}"] / expected[f"p_{test}"])).dropna()
        print(f"{test}: {(gap == 0).sum()} of {len(gap)} p-values are equal; the largest log ratio is {gap.max():.2g}")
        assert (gap <= expected[f"rel_se_{test}"][gap.index] + 1e-4).all()


@pytest.mark.slow
def test_a_read_only_install_compiles_once(tmp_path):
    if call(["unshare", "--mount", "true"]).code:
        pytest.skip("a read-only folder of the test's own needs root")
    for name in ("rules", "scripts", "envs", "config"):
        shutil.copytree(REPOSITORY / name, tmp_path / "install" / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(REPOSITORY / "Snakefile", tmp_path / "install")
    start = shlex.join([*DIGGOF, "run", str(write_small(tmp_path / "study")), "work/qc.npz"])
    script = f"mount --bind -o ro install install; {start}; touch between; {start} --forceall"
    env = {"PYTHONPATH": str(tmp_path / "install/scripts"), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    succeed("unshare", "--mount", "bash", "-ec", script, cwd=tmp_path, env=env | {"PYTHONDONTWRITEBYTECODE": "1"})
    for compiled in ("diggof/**/diggof/qc/run.*.pyc", "numba/**/*.nbc"):
        times = [path.stat().st_mtime for path in (tmp_path / "cache").glob(compiled)]
        assert times
        assert max(times) <= (tmp_path / "between").stat().st_mtime
