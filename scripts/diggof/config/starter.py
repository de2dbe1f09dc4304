"""Folders to start from: a commented config, or the bundled example. Neither replaces a user's file."""

import textwrap
from pathlib import Path
from typing import Any

import yaml

from diggof.config.schema import Node, schema
from diggof.errors import InputError
from diggof.paths import ROOT

_HEADER = """\
# Settings of a diggof run. Relative paths start at this file's folder.
# Fill in the first {}, then run `diggof check` on this file. The rest show their defaults.
## {}
"""
_FOR_EXOMES = "five", "The masks' labels are those of VEP and SnpEff. docs/annotations.md has other annotators'."
_FOR_OTHERS = "four", "For rare variants, `diggof init DIR --exome` starts with masks, weights and the omnibus test."
_REQUIRED = {"genotypes": "cohort.bed", "samples": "samples.tsv", "traits": ["disease"], "genes": "genes.bed"}
_LOSS_OF_FUNCTION = ["stop_gained", "frameshift_variant", "splice_donor_variant", "splice_acceptor_variant"]
_EXOME = _REQUIRED | {
    "genotypes": "exomes.vcf.gz",
    "annotations": "exomes.vep.vcf.gz",
    "masks": {
        "lof": {"labels": _LOSS_OF_FUNCTION, "max_maf": 0.01},
        "lof_missense": {"labels": [*_LOSS_OF_FUNCTION, "missense_variant"], "max_maf": 0.01},
        "lof_missense_rare": {"labels": [*_LOSS_OF_FUNCTION, "missense_variant"], "max_maf": 0.001},
    },
    "weights": "beta",
    "tests": ["omnibus", "diggof", "burden", "skat"],
}


def write_config(folder: Path, *, exome: bool = False) -> Path:
    """Write folder/config.yaml, with every setting and what it means. That for exomes has masks and weights."""
    properties, given = schema()["properties"], _EXOME if exome else _REQUIRED
    header = _HEADER.format(*_FOR_EXOMES if exome else _FOR_OTHERS)
    blocks = [_comment(properties[key], "") + _setting(key, value) for key, value in given.items()]
    blocks += [_optional(key, node, "") for key, node in properties.items() if key not in given]
    return _write(folder / "config.yaml", "\n".join([header, *blocks]).encode())


def copy_example(folder: Path) -> Path:
    """Copy the example's config and data into `folder`, and return the config's path."""
    for source in sorted((ROOT / "config" / "example").iterdir()):
        _write(folder / "example" / source.name, source.read_bytes())
    config = (ROOT / "config" / "example.yaml").read_bytes().replace(b"../results", b"results")
    return _write(folder / "config.yaml", config)


def _setting(key: str, value: Any) -> str:
    if not isinstance(value, dict):
        return f"{key}: {_inline(value)}\n"
    return f"{key}:\n" + "".join(textwrap.indent(_setting(name, item), "  ") for name, item in value.items())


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
    return yaml.safe_dump(value, default_flow_style=True, width=200).removesuffix("...\n").strip()


def _write(path: Path, content: bytes) -> Path:
    if not path.exists() and not path.is_symlink():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    elif path.read_bytes() != content:
        raise InputError(f"{path} exists and would be replaced. Use it with `diggof run`, or name a new folder.")
    return path
