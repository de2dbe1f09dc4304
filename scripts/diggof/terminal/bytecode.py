"""Where jobs keep compiled Python when the install cannot hold it. numba finds a place of the user's by itself."""

import os
from importlib.util import cache_from_source
from pathlib import Path

from diggof.paths import LIBRARY, user_cache


def keep_bytecode() -> None:
    """Let the jobs that this process starts share their bytecode, if each would otherwise compile its imports anew."""
    if os.access(LIBRARY, os.W_OK) or os.environ.get("PYTHONPYCACHEPREFIX"):
        return
    if not all(Path(cache_from_source(str(path))).exists() for path in LIBRARY.glob("engine/**/*.py")):
        os.environ["PYTHONPYCACHEPREFIX"] = str(user_cache() / "diggof" / "bytecode")
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
