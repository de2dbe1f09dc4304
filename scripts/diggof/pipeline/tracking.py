"""What makes a step run again: any change to its settings, its input files or the library."""

import hashlib
import json
import platform
import re
from collections.abc import Callable, Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from diggof.pipeline.launch import LIBRARY, ROOT
from diggof.version import __version__

_HASHED_BYTES = 1 << 20  # a larger file is known by its size and time


@cache
def pinned_versions() -> dict[str, str]:
    """The version of each package in the steps' conda environments."""
    text = "".join(path.read_text(encoding="utf-8") for path in sorted((ROOT / "envs").glob("*.yaml")))
    pins = re.findall(r"^\s*- ([\w-]+)==?(\S+)$", text, re.MULTILINE)
    return {"diggof": __version__, **dict(sorted(pins))}


@cache
def installed_versions() -> dict[str, str]:
    """The versions of those packages beside Snakemake, where steps run without conda."""
    versions = {"diggof": __version__, "python": platform.python_version()}
    for package in sorted({*pinned_versions(), "snakemake"} - set(versions)):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return versions


@cache
def library_digest() -> str:
    """Snakemake watches a step's script, but not what the script imports."""
    digest = hashlib.sha256(json.dumps(installed_versions()).encode())
    for path in sorted(LIBRARY.rglob("*.*")):
        parts = path.relative_to(LIBRARY).parts
        if path.is_file() and parts[0] != "workflow" and "__pycache__" not in parts:
            digest.update(path.read_bytes())
    return digest.hexdigest()


@cache
def file_stamp(path: str) -> str:
    """Changes when the file is replaced, even by an older one, which Snakemake would not notice."""
    status = Path(path).stat()
    if status.st_size <= _HASHED_BYTES:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    return f"{status.st_size} {status.st_mtime_ns}"


def tracked(files: Any = (), **settings: Any) -> dict[str, Callable[[Any], Any]]:
    """A rule's params: the `settings`, and a fingerprint of them, of `files` and of the library.

    `files` (paths, with None for those not given) and each setting may be a function of the wildcards.
    Each param is a function, so that Snakemake takes no braces in users' text for wildcards.
    """

    def param(value: Any) -> Callable[[Any], Any]:
        return value if callable(value) else lambda wildcards: value

    def fingerprint(wildcards: Any) -> str:
        paths: Iterable[str | None] = param(files)(wildcards)
        values = {name: param(value)(wildcards) for name, value in settings.items()}
        facts = [library_digest(), values, [file_stamp(path) for path in paths if path]]
        return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()

    return {name: param(value) for name, value in settings.items()} | {"fingerprint": fingerprint}
