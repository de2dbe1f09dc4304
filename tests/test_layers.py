"""Imports flow one way. docs/contributing.md draws this order."""

import ast

import pytest

from diggof.paths import LIBRARY

SHARED = "arrays errors version paths progress compiled names wording settings trait_types status"
ORDER = f"{SHARED} engine api design genome io config store structure qc sets model scores sumstats findings checks"
LAYERS = f"{ORDER} results pipeline terminal report paper cli __main__ __init__".split()
MODULES = sorted(path.relative_to(LIBRARY) for path in LIBRARY.rglob("*.py"))


def imported(module):
    """The dotted names that a module imports, from inside functions too."""
    for node in ast.walk(ast.parse((LIBRARY / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer_of(module):
    return module.parts[0].removesuffix(".py")


def layers_used(module):
    return {name.split(".")[1] for name in imported(module) if name.startswith("diggof.")}


def test_each_package_imports_only_those_before_it():
    assert {layer_of(module) for module in MODULES} == set(LAYERS)
    backward = [
        f"{module} imports {used}"
        for module in MODULES
        for used in layers_used(module)
        if LAYERS.index(used) > LAYERS.index(layer_of(module))
    ]
    assert backward == []


def test_the_engine_knows_only_arrays():
    names = {name for module in MODULES if layer_of(module) == "engine" for name in imported(module)}
    assert not {name.split(".")[0] for name in names} & {"pandas", "snakemake", "matplotlib"}
    assert {name.split(".")[1] for name in names if name.startswith("diggof.")} <= {
        "engine",
        "arrays",
        "errors",
        "compiled",
    }


@pytest.mark.parametrize("layer", ["store", "structure", "qc", "sets", "model", "scores"])
def test_scores_are_made_without_the_engine(layer):
    assert not any("engine" in layers_used(module) for module in MODULES if layer_of(module) == layer)


def test_packages_import_nothing_by_themselves():
    assert [
        module for module in MODULES if module.name == "__init__.py" and module.parts[1:] and [*imported(module)]
    ] == []
