"""Where the library and the workflow's files are."""

from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[1]
# The folder of the Snakefile: inside the package when installed, else above scripts/.
ROOT = LIBRARY / "workflow" if (LIBRARY / "workflow" / "Snakefile").exists() else LIBRARY.parents[1]
