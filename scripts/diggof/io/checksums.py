"""What identifies the files that a run read."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any


def checksums(paths: Iterable[str]) -> list[dict[str, Any]]:
    """The size and SHA-256 of each file."""
    entries = []
    for path in paths:
        with Path(path).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        entries.append({"path": path, "bytes": Path(path).stat().st_size, "sha256": digest})
    return entries
