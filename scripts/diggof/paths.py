"""Where the library and the workflow's files are, and the user's cache."""

import os
import sys
from pathlib import Path

LIBRARY = Path(__file__).resolve().parent
# The folder of the Snakefile: inside the package when installed, else above scripts/.
ROOT = LIBRARY / "workflow" if (LIBRARY / "workflow" / "Snakefile").exists() else LIBRARY.parents[1]


def user_cache() -> Path:
    usual = "Library/Caches" if sys.platform == "darwin" else ".cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / usual).absolute()
