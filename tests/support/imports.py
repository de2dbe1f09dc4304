"""What each module of the workflow imports, read from its source. Imports inside functions count."""

import ast
import re
from functools import cache
from pathlib import Path

SCRIPTS = Path(__file__).parents[2] / "scripts"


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


def _running(node):
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from _running(child)
