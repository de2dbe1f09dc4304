"""Runs that are killed or meet a full disk. Each must resume to the result of an undisturbed run."""

import os
import shlex
import signal
import subprocess
import time

import pytest

from support.forked import copy_case
from support.small import write_small
from support.workflow import DIGGOF, call, diggof

pytestmark = pytest.mark.slow

STAGES = ["import_genotypes", "run_qc", "compute_pcs", "fit_null", "compute_scores", "estimate_ld"]
STAGES += ["compute_pvalues", "gather_results", "plot_qq", "write_report"]
RESULTS = ["y/genes.tsv", "y/variants.tsv.gz", "y/members.tsv.gz", "qc/samples.tsv", "y/qq.png"]


def contents(results):
    return [(results / name).read_bytes() for name in RESULTS]


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    config = write_small(tmp_path_factory.mktemp("undisturbed"))
    assert diggof("run", config).code == 0
    return contents(config.with_name("results"))


def folders_in(results):
    for _, folders, _ in os.walk(results):
        folders[:] = [name for name in folders if name not in (".snakemake", "logs")]
        yield from folders


def hear_ctrl_c():
    """A shell starts its background jobs, and so perhaps the tests, with that signal ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def kill_during(stage, config, signal_number):
    """Start a run, and signal all its processes once that stage has begun to write. Returns the screen."""
    results, screen = config.with_name("results"), config.with_name("screen.txt")
    with screen.open("w") as file:
        command = [*DIGGOF, "run", str(config), "--cores", "1"]
        process = subprocess.Popen(command, stdout=file, stderr=file, start_new_session=True, preexec_fn=hear_ctrl_c)
    while not any(name.startswith(f".partial-{stage}-") for name in folders_in(results)):
        assert process.poll() is None, screen.read_text()
        time.sleep(0.001)
    os.killpg(process.pid, signal_number)
    process.wait(60)
    return screen.read_text()


def test_a_run_killed_in_each_stage_resumes_to_the_same_result(tmp_path, undisturbed):
    config = write_small(tmp_path)
    for stage in STAGES:
        kill_during(stage, config, signal.SIGKILL)
        if stage == STAGES[0]:
            assert f"diggof run {config} --unlock" in diggof("run", config).last_line
        assert diggof("run", config, "--unlock").code == 0
    assert diggof("run", config).code == 0
    assert contents(tmp_path / "results") == undisturbed
    assert not list(tmp_path.rglob(".partial-*"))


def test_ctrl_c_says_how_to_resume(tmp_path, undisturbed):
    config = write_small(tmp_path)
    assert f"diggof run {config}" in kill_during("compute_pvalues", config, signal.SIGINT).splitlines()[-1]
    assert diggof("run", config).code == 0
    assert contents(tmp_path / "results") == undisturbed


def test_ctrl_c_traceback(tmp_path):
    config = copy_case("ctrl-c-traceback", tmp_path) / "config.yaml"
    *_, stage, last = kill_during("run_qc", config, signal.SIGINT).splitlines()
    assert "Reading genotypes" in stage
    assert last == f"Interrupted. Finished steps are kept; resume with `diggof run {config} --cores 1`."


@pytest.mark.parametrize("kilobytes", [120, 500])
def test_a_full_disk_is_named_and_the_run_resumes(tmp_path, undisturbed, kilobytes):
    if call(["unshare", "--mount", "true"]).code:
        pytest.skip("a small disk of the test's own needs root")
    config = write_small(tmp_path)
    (tmp_path / "results").mkdir()
    start = shlex.join([*DIGGOF, "run", str(config)])
    script = f"""
        mount -t tmpfs -o size={kilobytes}k none results
        ! {start} >full.txt 2>&1 && mount -o remount,size=50m results && {start} && cp -r results kept"""
    outcome = call(["unshare", "--mount", "bash", "-ec", script], cwd=tmp_path)
    assert outcome.code == 0, outcome.screen
    ending = (tmp_path / "full.txt").read_text().splitlines()[-2:]
    assert "resume with" in ending[0]
    assert "is full" in ending[1]
    assert contents(tmp_path / "kept") == undisturbed
