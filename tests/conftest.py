import os
from pathlib import Path

import pytest
from hypothesis import settings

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
