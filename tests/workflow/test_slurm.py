"""Runs on a real one-node Slurm, which lives in namespaces of its own."""

import shlex
import shutil

import pytest

from support.small import write_small
from support.workflow import DIGGOF, REPOSITORY, call, diggof, example_settings, write_config

pytestmark = pytest.mark.slow

# Quick polling, and no accounting database.
PROFILE = "--profile slurm --seconds-between-status-checks 1 --slurm-init-seconds-before-status-checks 1"
PROFILE += " --slurm-status-command squeue --slurm-no-account --latency-wait 5"


def on_slurm(script, folder):
    if not shutil.which("slurmctld") or call(["unshare", "--net", "--mount", "true"]).code:
        pytest.skip("a private Slurm needs slurmctld, slurmd and root")
    outcome = call(["bash", REPOSITORY / "tests/tools/with-slurm.sh", "bash", "-ec", script], cwd=folder)
    assert outcome.code == 0, outcome.screen
    return outcome


def test_the_example_gives_the_same_table_on_slurm(example_results, tmp_path):
    write_config(tmp_path, **example_settings(batches=3))
    on_slurm(f"{shlex.join(DIGGOF)} run config.yaml {PROFILE}", tmp_path)
    assert "SLURM jobid" in (tmp_path / "results/logs/snakemake.log").read_text()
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
