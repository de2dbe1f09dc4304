"""The library's files and the packages that a step can come to use, read from its source. Standard library only."""

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from diggof.paths import LIBRARY

# Patterns, as `ast` takes ten times as long at the start of every run. A test compares the two.
_FOR_TYPES_ONLY = re.compile(r"^if TYPE_CHECKING:\n(?:(?: .*)?\n)+", re.MULTILINE)
_IMPORT = re.compile(r"^ *import ([\w.]+)(?: as \w+)?(?: *#.*)?$", re.MULTILINE)
_FROM = re.compile(r"^ *from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_LISTED = re.compile(r'"(diggof(?:\.\w+)+)[":]')
_DISTRIBUTIONS = {"PIL": "pillow", "yaml": "pyyaml", "mpl_toolkits": "matplotlib", "markupsafe": "jinja2"}


@dataclass(frozen=True)
class Source:
    """What one Python file refers to."""

    imports: frozenset[str]  # dotted names, from inside functions too
    listed: frozenset[str]  # modules that it names in strings, as a registry does
    loads: bool  # whether it imports modules by name
    data: tuple[Path, ...]  # the files beside it that it names, such as templates


@dataclass(frozen=True)
class Needs:
    files: tuple[Path, ...]
    packages: tuple[str, ...]


@cache
def needs(script: Path, modules: frozenset[str] = frozenset()) -> Needs:
    """What `script` uses, and so do these further modules.

    Many steps read a registry for its names alone. So the modules that it lists count only for a step that also
    imports a loader: a module that calls `import_module`, and imports the registry or lies in the same package.
    """
    seen: set[str] = set()
    found: dict[str, Path] = {}
    waiting = {*read(script).imports, *modules}
    while waiting:
        seen |= waiting
        found |= {name: path for name in waiting if (path := path_of(name))}
        sources = {name: read(path) for name, path in found.items()}
        waiting = {name for source in sources.values() for name in source.imports} - seen
        waiting = waiting or set(_loaded(sources)) - seen
    files = {script, *found.values(), *(file for path in found.values() for file in read(path).data)}
    tops = {name.partition(".")[0] for name in seen} - {"diggof", *sys.stdlib_module_names}
    return Needs(tuple(sorted(files)), tuple(sorted({_DISTRIBUTIONS.get(name, name) for name in tops})))


@cache
def path_of(module: str) -> Path | None:
    """The file of a module of the library."""
    top, *parts = module.split(".")
    if top != "diggof" or not parts:
        return None
    path = LIBRARY.joinpath(*parts)
    return next((file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()), None)


@cache
def read(path: Path) -> Source:
    text = _FOR_TYPES_ONLY.sub("", path.read_text(encoding="utf-8"))
    imports = set(_IMPORT.findall(text))
    for module, names in _FROM.findall(text):
        imports |= {module, *(f"{module}.{name}" for name in re.findall(r"\w+", re.sub(r"#.*| as \w+", "", names)))}
    named = [entry for entry in _data_in(path.parent) if f'"{entry.name}' in text]
    data = [file for entry in named for file in (entry, *entry.rglob("*")) if file.is_file()]
    return Source(frozenset(imports), frozenset(_LISTED.findall(text)), "import_module(" in text, tuple(data))


def _loaded(sources: dict[str, Source]) -> Iterable[str]:
    for loader in (name for name, source in sources.items() if source.loads):
        for name, source in sources.items():
            if name in sources[loader].imports or name.split(".")[1] == loader.split(".")[1]:
                yield from source.listed


@cache
def _data_in(folder: Path) -> list[Path]:
    """What a folder holds besides code. An installed library also holds the workflow."""
    entries = (entry for entry in folder.iterdir() if entry.suffix != ".py" and not (entry / "__init__.py").exists())
    return [entry for entry in entries if entry.name not in ("__pycache__", "workflow")]
