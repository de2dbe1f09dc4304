"""What each module of the workflow imports, read from its source. Imports inside functions count."""

import ast
import re
import sys
from functools import cache
from pathlib import Path

from diggof.io.genotypes.filesets import FORMATS

SCRIPTS = Path(__file__).parents[2] / "scripts"
_DISTRIBUTIONS = {"PIL": "pillow", "yaml": "pyyaml", "mpl_toolkits": "matplotlib", "markupsafe": "jinja2"}


def source_of(module):
    path = SCRIPTS.joinpath(*module.split("."))
    return next((file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()), None)


@cache
def imported_by(path):
    """Dotted names, those in a table of modules that are loaded on first use included."""
    names = set()
    for node in _running(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Constant) and re.fullmatch(r"diggof(\.\w+)+", str(node.value)):
            names.add(node.value)
    return names


def packages_needed(script):
    """The third-party packages that a script can come to import."""
    seen, waiting = set(), set(imported_by(script))
    while waiting:
        seen.add(name := waiting.pop())
        if name.startswith("diggof.") and (path := source_of(name)):
            waiting |= _loaded_by(name, path) - seen
    tops = {name.partition(".")[0] for name in seen} - {"diggof", *sys.stdlib_module_names}
    return {_DISTRIBUTIONS.get(name, name) for name in tops}


def environment(script):
    """The text of the conda environment that a script needs. Libraries come from PyPI: conda-forge may lack a pin."""
    pins = dict(re.findall(r"^([\w-]+)==(\S+)", (SCRIPTS.parent / "constraints.txt").read_text().lower(), re.M))
    # No `nodefaults`: conda 26.7 looks it up as a channel, which fails behind a mirror.
    lines = ["channels:", "  - conda-forge", "dependencies:", "  - python=3.11", "  - pip", "  - pip:"]
    lines += [f"      - {name}=={pins[name]}" for name in sorted(packages_needed(script))]
    return "\n".join(lines) + "\n"


def _loaded_by(module, path):
    """Many steps read the table of genotype formats, but only diggof.io.genotypes.readers loads its readers."""
    readers = {entry.module for entry in FORMATS}
    return imported_by(path) | readers if module == "diggof.io.genotypes.readers" else imported_by(path) - readers


def _running(node):
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from _running(child)
