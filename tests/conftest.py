import fcntl
import os
from pathlib import Path

import pytest
from hypothesis import settings

from support.workflow import diggof

# Without bytecode every job of a workflow test would compile its imports again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public cohorts (data/) and outside reference values (reference/)."""
    folder = os.environ.get("DIGGOF_SHARED")
    if not folder or not Path(folder, "data").is_dir():
        pytest.skip("set DIGGOF_SHARED to the folder that holds the public cohorts")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def example_results(tmp_path_factory):
    """The results of `diggof example`, made once for all test processes. Do not change them."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "example"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "screen.txt").exists():
            outcome = diggof("example", folder, "--cores", "2")
            assert outcome.code == 0, outcome.screen
            (folder / "screen.txt").write_text(outcome.screen, encoding="utf-8")
    return folder / "results"
