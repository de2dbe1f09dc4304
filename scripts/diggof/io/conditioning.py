"""Which entries of `condition_on` are files, and which name variants. Standard library only."""

from collections.abc import Sequence
from pathlib import Path


def locate_conditions(entries: Sequence[str], folder: Path) -> list[str]:
    """`entries`, with an absolute path for each that names a file, starting from `folder`."""
    return [_located(entry, folder) for entry in entries]


def condition_files(entries: Sequence[str]) -> list[str]:
    """The files among located entries."""
    return [entry for entry in entries if Path(entry).is_absolute()]


def _located(entry: str, folder: Path) -> str:
    try:
        path = folder / Path(entry).expanduser()
        return str(path.resolve()) if path.is_file() else entry
    except (OSError, RuntimeError):  # such as alleles too long for a file name
        return entry
