"""Print the public names of the diggof that is imported, whose workflow is in the folder given."""

import dataclasses
import importlib
import inspect
import json
import re
import sys
from pathlib import Path

import yaml

import diggof


def python_names():
    """Each name, with a function's arguments and their defaults, or a class's fields and methods."""
    names = {f"diggof.{name}": getattr(diggof, name) for name in diggof.__all__}
    for module in map(importlib.import_module, ("diggof.api", "diggof.design", "diggof.errors")):
        names |= {f"{module.__name__}.{name}": each for name, each in vars(module).items() if name[0] != "_"}
    for name, each in names.items():
        if inspect.isfunction(each):
            arguments = enumerate(inspect.signature(each).parameters.values())
            yield name, [_argument(*pair) for pair in arguments if pair[1].kind != pair[1].VAR_KEYWORD]
        elif dataclasses.is_dataclass(each):
            members = {*(field.name for field in dataclasses.fields(each)), *dir(each)}
            yield name, sorted(member for member in members if member[0] != "_")
        else:
            yield name, []


def _argument(position, argument):
    place = "" if argument.kind == argument.KEYWORD_ONLY else f"{position}: "
    return place + argument.name + ("" if argument.default is argument.empty else f"={argument.default!r}")


def settings(node, place=""):
    """Each key of the config, with the words that it takes."""
    for key, child in node.get("properties", {}).items():
        yield place + key, [str(word) for word in child.get("enum", [])]
        yield from settings(child, f"{place}{key}.")
    if isinstance(child := node.get("additionalProperties"), dict):
        yield from settings(child, f"{place}*.")


def public_names(root):
    rules = "".join(path.read_text() for path in [root / "Snakefile", *root.glob("rules/*.smk")])
    return {
        "python": dict(python_names()),
        "settings": dict(settings(yaml.safe_load((root / "config/schema.yaml").read_bytes()))),
        "rules": {name: [] for name in sorted(re.findall(r"^ *rule (\w+):", rules, re.MULTILINE))},
    }


if __name__ == "__main__":
    print(json.dumps(public_names(Path(sys.argv[1]))))
