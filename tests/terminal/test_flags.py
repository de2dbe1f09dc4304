import pytest

from diggof.paths import ROOT
from diggof.terminal.flags import anchored, overrides


@pytest.mark.parametrize(
    ("typed", "passed"),
    [
        ("--conda-prefix envs y/genes.tsv", "--conda-prefix HERE/envs y/genes.tsv"),
        ("--conda-prefix=../envs --cores=2", "--conda-prefix HERE/../envs --cores=2"),
        ("--shadow-prefix $TMPDIR/s --slurm-logdir /logs", "--shadow-prefix $TMPDIR/s --slurm-logdir /logs"),
        ("--report all.zip", "--report HERE/all.zip"),
        ("--report -c1", "--report HERE/workflow.html -c1"),
        ("--profile=slurm", f"--profile {ROOT}/config/slurm"),
        ("--cleanup-metadata run.json", "--cleanup-metadata run.json"),
        ("--config output=o genes=x sets=absent traits=x", "--config output=HERE/o genes=HERE/x sets=absent traits=x"),
        ("--config genotypes=x", "--config genotypes=HERE/x"),
    ],
)
def test_paths_start_where_the_command_was_typed(tmp_path, monkeypatch, typed, passed):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x").touch()
    assert " ".join(anchored(typed.split())) == passed.replace("HERE", str(tmp_path))


def test_settings_among_the_flags_are_read():
    assert overrides(["-c1", "--config", "pcs=3", "tests=[hc]", "--quiet", "all"]) == {"pcs": 3, "tests": ["hc"]}
