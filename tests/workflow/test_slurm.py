"""Runs on a real Slurm of three nodes, which lives in namespaces of its own."""

import shlex
import shutil

import pytest

from support.small import write_small
from support.workflow import DIGGOF, REPOSITORY, call, diggof, example_settings, write_config

pytestmark = pytest.mark.slow

# Quick polling, and no accounting database.
PROFILE = "--profile slurm --seconds-between-status-checks 1 --slurm-init-seconds-before-status-checks 1"
PROFILE += " --slurm-status-command squeue --slurm-no-account --latency-wait 5"

# Python runs this as it starts. It makes one step need half as much memory again as the step first asks for.
GREEDY_STEP = """
import sys, time
if sys.orig_argv[-1].endswith(".import_genotypes.py"):
    ballast = b"x" * 1_200_000_000
    time.sleep(4)
"""


def on_slurm(script, folder):
    if not shutil.which("slurmctld") or call(["unshare", "--net", "--mount", "true"]).code:
        pytest.skip("a private Slurm needs slurmctld, slurmd and root")
    outcome = call(["bash", REPOSITORY / "tests/tools/with-slurm.sh", "bash", "-ec", script], cwd=folder)
    assert outcome.code == 0, outcome.screen
    return outcome


def test_three_nodes_and_a_retry_for_memory_give_the_examples_table(example_results, tmp_path):
    write_config(tmp_path, **example_settings(batches=3))
    (tmp_path / "sitecustomize.py").write_text(GREEDY_STEP)
    script = f"""
        PYTHONPATH=$PWD${{PYTHONPATH:+:$PYTHONPATH}} {shlex.join(DIGGOF)} run config.yaml {PROFILE}
        squeue --noheader --states all --sort i --format '%T %N %m %k' >jobs.txt"""
    on_slurm(script, tmp_path)
    jobs = [line.split() for line in (tmp_path / "jobs.txt").read_text().splitlines()]
    assert {node for state, node, *_ in jobs if state == "COMPLETED"} == {"node1", "node2", "node3"}
    (killed, first), (retried, second) = [(job[0], int(job[2][:-1])) for job in jobs if "import_genotypes" in job[3]]
    assert (killed != "COMPLETED", retried, second) == (True, "COMPLETED", 2 * first)
    logs = (tmp_path / "results").rglob("rule_import_genotypes/**/*.log")
    assert any("exceeded memory limit" in log.read_text() for log in logs)
    assert (tmp_path / "results/disease/genes.tsv").read_bytes() == (example_results / "disease/genes.tsv").read_bytes()


def test_a_cancelled_job_says_how_to_resume(tmp_path):
    write_small(tmp_path)
    start = f"{shlex.join(DIGGOF)} run config.yaml y/genes.tsv {PROFILE}"
    script = f"""
        {start} --retries 0 >cancelled.txt 2>&1 &
        until job=$(squeue --noheader --format '%i %k' | grep compute_pvalues); do kill -0 $!; sleep 0.1; done
        scancel "${{job%% *}}"
        ! wait $! && {start}"""
    on_slurm(script, tmp_path)
    assert "resume with `diggof run config.yaml" in (tmp_path / "cancelled.txt").read_text().splitlines()[-1]
    assert diggof("run", write_small(tmp_path / "local"), "y/genes.tsv").code == 0
    assert (tmp_path / "results/y/genes.tsv").read_bytes() == (tmp_path / "local/results/y/genes.tsv").read_bytes()
