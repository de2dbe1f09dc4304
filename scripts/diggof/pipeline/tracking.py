"""What makes a step run again: a change to its settings, to its input files or to the code that it imports."""

import dataclasses
import hashlib
import json
import os
import platform
import re
from collections.abc import Callable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path, PurePath
from typing import Any

from diggof.paths import ROOT
from diggof.pipeline.sources import needs
from diggof.version import __version__

_HASHED_BYTES = 1 << 20  # a larger file is known by its size and time
_PYPI_NAMES = {"matplotlib-base": "matplotlib", "python-isal": "isal"}


def tracked_params(workflow: Any, /, files: Any = (), **settings: Any) -> dict[str, Callable[..., Any]]:
    """A rule's params: the `settings` and `files`, and a fingerprint of these and of the code of the rule's script.

    `files` (paths, with None for those not given) and each setting may be a function of the wildcards. A file
    counts by its name and content, wherever it lies. So does any file that a setting names by its absolute path.
    """

    def value_of(setting: Any, wildcards: Any) -> Any:
        return setting(wildcards) if callable(setting) else setting

    def param(setting: Any) -> Callable[..., Any]:
        # A function, so that Snakemake takes no braces in users' text for wildcards; and one of `input`, so that it
        # does not compare the value, which may hold paths, with that of the last run.
        return lambda wildcards, input: value_of(setting, wildcards)

    def paths(wildcards: Any) -> list[str]:
        return [str(path) for path in value_of(files, wildcards) if path]

    @cache
    def script() -> Path:
        rule = next(rule for rule in workflow.rules if rule.params.get("fingerprint") is fingerprint)
        return ROOT / "scripts" / Path(rule.script).name

    def fingerprint(wildcards: Any) -> str:
        if not (workflow.is_main_process or workflow.remote_execution_settings.immediate_submit):
            return ""  # a cluster job neither compares nor records it
        modules: set[str] = set()
        values = {name: _plain(value_of(setting, wildcards), modules) for name, setting in settings.items()}
        facts = [code_digest(script(), frozenset(modules)), values, list(map(_file_identity, paths(wildcards)))]
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()

    params = {name: param(setting) for name, setting in settings.items()}
    return params | {"files": param(paths), "fingerprint": fingerprint}


@cache
def code_digest(script: Path, modules: frozenset[str] = frozenset()) -> str:
    """Snakemake watches a step's script, but not what the script imports."""
    used = needs(script, modules)
    facts = [platform.python_version(), *map(_version, used.packages), *map(_content, used.files)]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def bed_route(source: str) -> str | None:
    """The way from the results to a .bed. Steps read one where it lies, so its import holds only while the way does."""
    path = Path(source)
    return os.path.relpath(path.parent.resolve() / path.name) if path.suffix.lower() == ".bed" else None


def versions(*, uses_conda: bool) -> dict[str, str]:
    """The version of diggof, of Snakemake and of each package that a step imports."""
    pinned = _pinned_versions()
    names = sorted({*pinned, "snakemake"} - {"python"})
    installed = {name: version for name in names if (version := _version(name))}
    return {"diggof": __version__, "python": platform.python_version(), **installed, **(pinned if uses_conda else {})}


def _plain(value: Any, modules: set[str]) -> Any:
    """`value` for JSON, without folder names. The modules of its types, whose methods a step runs, join `modules`."""
    if (module := type(value).__module__).startswith("diggof."):
        modules.add(module)
    if dataclasses.is_dataclass(value):
        return [_plain(getattr(value, field.name), modules) for field in dataclasses.fields(value)]
    if isinstance(value, Mapping):
        return [[str(key), _plain(item, modules)] for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_plain(item, modules) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((_plain(item, modules) for item in value), key=repr)
    if isinstance(value, str | PurePath):
        return _without_folder(str(value)) if str(value).startswith(os.sep) else str(value)
    return repr(value)


@cache
def _without_folder(text: str) -> str:
    """The identity of the file that `text` names, alone or as FILE:FUNCTION."""
    for path in (text, text.rpartition(":")[0]):
        if os.path.isfile(path):  # noqa: PTH113 - it does not raise on a name that is too long
            return _file_identity(path) + text[len(path) :]
    return text


@cache
def _file_identity(path: str) -> str:
    """Changes when the file is replaced, even by an older one, which Snakemake would not notice."""
    file = Path(path)
    status = file.stat()
    content = _content(file) if status.st_size <= _HASHED_BYTES else f"{status.st_size} {status.st_mtime_ns}"
    return f"{file.name} {content}"


@cache
def _content(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@cache
def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


@cache
def _pinned_versions() -> dict[str, str]:
    """The version of each package in the steps' conda environments."""
    text = "".join(path.read_text(encoding="utf-8") for path in sorted((ROOT / "envs").glob("*.yaml")))
    pins = re.findall(r"^\s*- ([\w-]+)==?(\S+)$", text, re.MULTILINE)
    return {_PYPI_NAMES.get(name, name): version for name, version in pins}
