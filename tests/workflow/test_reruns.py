import os
import re
import shutil

import pytest

from support.small import SETTINGS, write_small
from support.workflow import REPOSITORY, diggof, run, write_config

RECORD = {"check_inputs", "record_run", "write_report"}
FROM_P_VALUES = {"compute_pvalues", "gather_results", "plot_qq", "plot_manhattan", *RECORD}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    write_small(folder)
    run(folder, "--cores", "2", **SETTINGS)
    return folder


def planned(folder, env=None, **changes):
    outcome = diggof("run", write_config(folder, **SETTINGS | changes), "--dry-run", "--cores", "1", env=env)
    assert outcome.code == 0, outcome.screen
    return set(re.findall(r"^(?:local)?rule (\w+):", outcome.screen, re.MULTILINE)) - {"all"}


def test_nothing_runs_twice(finished):
    assert planned(finished) == set()


@pytest.mark.parametrize("changes", [{"tests": ["hc", "skat"]}, {"seed": 0, "precision": 0.05}])
def test_a_new_test_starts_at_the_p_values(finished, changes):
    assert planned(finished, **changes) == FROM_P_VALUES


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


def test_so_does_a_changed_library(finished, tmp_path):
    for name in ("rules", "scripts", "envs", "config"):
        shutil.copytree(REPOSITORY / name, tmp_path / name)
    shutil.copy(REPOSITORY / "Snakefile", tmp_path)
    copy = {"PYTHONPATH": str(tmp_path / "scripts")}
    with (tmp_path / "scripts/diggof/scores/variants.py").open("a") as module:
        module.write("# edited\n")
    assert "compute_scores" in planned(finished, env=copy)
