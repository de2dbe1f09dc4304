"""Folders to start from: a commented config, or the bundled example. Neither replaces a user's file."""

import textwrap
from pathlib import Path
from typing import Any

import yaml

from diggof.config.schema import Node, schema
from diggof.errors import InputError
from diggof.pipeline.paths import ROOT

_HEADER = """\
# Settings of a diggof run. Relative paths start at this file's folder.
# Fill in the first four, then run `diggof check` on this file. The rest show their defaults.
"""
_REQUIRED = {"genotypes": "cohort.bed", "samples": "samples.tsv", "traits": ["disease"], "genes": "genes.bed"}


def write_config(folder: Path) -> Path:
    """Write folder/config.yaml, with every setting and what it means."""
    properties = schema()["properties"]
    blocks = [f"{_comment(properties[key], '')}{key}: {_inline(value)}\n" for key, value in _REQUIRED.items()]
    blocks += [_optional(key, node, "") for key, node in properties.items() if key not in _REQUIRED]
    return _write(folder / "config.yaml", "\n".join([_HEADER, *blocks]).encode())


def copy_example(folder: Path) -> Path:
    """Copy the example's config and data into `folder`, and return the config's path."""
    for source in sorted((ROOT / "config" / "example").iterdir()):
        _write(folder / "example" / source.name, source.read_bytes())
    config = (ROOT / "config" / "example.yaml").read_bytes().replace(b"../results", b"results")
    return _write(folder / "config.yaml", config)


def _optional(key: str, node: Node, indent: str) -> str:
    if "properties" not in node:
        return f"{_comment(node, indent)}{indent}# {key}: {_inline(node['default'])}\n"
    children = "".join(_optional(name, child, "  ") for name, child in node["properties"].items())
    return f"{_comment(node, indent)}{key}:\n{children}"


def _comment(node: Node, indent: str) -> str:
    options = ", ".join(str(option) for option in node.get("enum", []) if option is not None)
    text = node["description"]
    text += f" One of {options}." if options else ""
    return textwrap.fill(text, 100, initial_indent=f"{indent}## ", subsequent_indent=f"{indent}## ") + "\n"


def _inline(value: Any) -> str:
    return yaml.safe_dump(value, default_flow_style=True).removesuffix("...\n").strip()


def _write(path: Path, content: bytes) -> Path:
    if not path.exists() and not path.is_symlink():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    elif path.read_bytes() != content:
        raise InputError(f"{path} exists and would be replaced. Use it with `diggof run`, or name a new folder.")
    return path
