"""Reads values against config/schema.yaml: their types, their defaults and their errors."""

import copy
import difflib
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from diggof.engine.pvalues.methods import METHODS
from diggof.engine.registry import TESTS
from diggof.errors import InputError
from diggof.paths import ROOT
from diggof.trait_types import TRAIT_TYPES

Node = Mapping[str, Any]

_NULLS = ("", "~", "null", "Null", "NULL")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_KINDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "nothing",
    "number": "a number",
    "object": "`name: value` pairs",
    "string": "text",
}
_BOUNDS = {
    "minimum": "Use {} or more.",
    "maximum": "Use {} or less.",
    "exclusiveMinimum": "Use more than {}.",
    "exclusiveMaximum": "Use less than {}.",
    "minItems": "List at least {}.",
    "maxItems": "List at most {}.",
    "uniqueItems": "List each once.",
    "required": "It needs {}.",
}


@cache
def schema() -> Node:
    """The schema, with each `$ref` replaced by what it names, and the tests, methods and types of trait filled in."""
    document = yaml.safe_load((ROOT / "config" / "schema.yaml").read_text(encoding="utf-8"))
    definitions = document.pop("$defs")
    for key, names in (("tests", TESTS), ("methods", METHODS)):
        node = document["properties"][key]
        node["description"] = node["description"].format(**{key: ", ".join(names)})
    document["properties"]["traits"]["additionalProperties"]["properties"]["type"]["enum"] = ["auto", *TRAIT_TYPES]

    def inline(node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        base = definitions[node["$ref"].rpartition("/")[2]] if "$ref" in node else {}
        return {**base, **{key: inline(value) for key, value in node.items() if key != "$ref"}}

    return inline(document)


def conform(raw: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """`raw` with its types and defaults, and with paths that start at `folder`. Raises InputError."""
    config = _read(raw, schema(), folder, ())
    for error in jsonschema.Draft202012Validator(schema()).iter_errors(config):
        raise InputError(f"`{_dotted(tuple(error.absolute_path))}` is {_show(error.instance)}. {_fix(error)}")
    return config


def paths_in(value: Any, node: Node, place: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Each (setting, path) in a conformed value."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from paths_in(item, _child(node, key) or {}, (*place, key))
    elif isinstance(value, list):
        for item in value:
            yield from paths_in(item, node.get("items", {}), place)
    elif value is not None and node.get("format") == "path":
        yield _dotted(place), value


def absolute(path: str, folder: Path) -> str:
    """`path` from `folder`. Links stay, since a file's companions lie beside the link."""
    joined = folder / Path(path).expanduser()
    return str(joined.parent.resolve() / joined.name if joined.name != ".." else joined.resolve())


def as_number(value: Any) -> Any:
    """The finite number that a text spells, else `value` itself."""
    if isinstance(value, str):
        for kind in (int, float):
            try:
                return kind(value) if math.isfinite(kind(value)) else value
            except (ValueError, OverflowError):
                continue
    return value


def did_you_mean(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, with a space before it; empty if none is near."""
    lowered = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(str(word).lower(), lowered, n=1)
    return f" Did you mean `{lowered[near[0]]}`?" if near else ""


def _read(value: Any, node: Node, folder: Path, place: tuple[str, ...]) -> Any:
    kinds = node.get("type", [])
    if (value is None or value in _NULLS) and "default" in node:
        value = copy.deepcopy(node["default"])
    if kinds == "object" and isinstance(value, Mapping):
        given = {str(key): item for key, item in value.items()}
        defaults = {key: None for key, child in node.get("properties", {}).items() if "default" in child}
        return {
            key: _read(item, _known_child(node, key, place), folder, (*place, key))
            for key, item in {**defaults, **given}.items()
        }
    if kinds == "array" and not isinstance(value, Mapping):
        items = value if isinstance(value, list | tuple) else [value]
        return [_read(item, node["items"], folder, place) for item in items]
    if value is None or isinstance(value, Mapping | list):
        return value
    return _scalar(value, node, folder)


def _scalar(value: Any, node: Node, folder: Path) -> Any:
    kinds, text = node.get("type", []), str(value)
    if "enum" in node:
        return next((option for option in node["enum"] if str(option).lower() == text.lower()), value)
    if "boolean" in kinds:
        return _BOOLEANS.get(text.lower(), value)
    if "number" in kinds or "integer" in kinds:
        number = as_number(value)
        return int(number) if "integer" in kinds and isinstance(number, float) and number % 1 == 0 else number
    if "string" not in kinds:
        return value
    return absolute(text, folder) if node.get("format") == "path" else text


def _child(node: Node, key: str) -> Node | None:
    return node.get("properties", {}).get(key) or node.get("additionalProperties") or None


def _known_child(node: Node, key: str, place: tuple[str, ...]) -> Node:
    if child := _child(node, key):
        return child
    known = {name: _dotted((*place, name)) for name in node["properties"]}
    elsewhere = {name: name for name in schema()["properties"]} | {
        name: f"{section}.{name}"
        for section, child in schema()["properties"].items()
        for name in child.get("properties", {})
    }
    choices = elsewhere | known
    near = difflib.get_close_matches(key.lower(), choices, n=1)
    fix = f"Did you mean `{choices[near[0]]}`?" if near else f"Use one of {', '.join(known)}."
    raise InputError(f"`{_dotted((*place, key))}` is not a setting. {fix}")


def _fix(error: Any) -> str:
    rule, bound = error.validator, error.validator_value
    if rule == "type":
        return f"Use {' or '.join(_KINDS[kind] for kind in ([bound] if isinstance(bound, str) else bound))}."
    if rule == "enum":
        options = [str(option) for option in bound if option is not None]
        near = "" if error.absolute_path[-1] == "build" else did_you_mean(error.instance, options)  # no guess at that
        return f"{near} Use one of {', '.join(options)}.".lstrip()
    return _BOUNDS[rule].format(_show(bound)) if rule in _BOUNDS else f"{error.message}."


def _show(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    return yaml.safe_dump(value, default_flow_style=True, width=200).removesuffix("...\n").strip()


def _dotted(place: tuple[Any, ...]) -> str:
    return ".".join(str(part) for part in place if not isinstance(part, int))
