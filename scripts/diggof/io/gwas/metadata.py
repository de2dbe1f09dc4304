"""The -meta.yaml file that comes with a GWAS-SSF table: its genome build and how it counts positions."""

import re
from dataclasses import dataclass
from pathlib import Path

import yaml

from diggof.errors import InputError

_BUILDS = {"36": "NCBI36", "18": "NCBI36", "37": "GRCh37", "19": "GRCh37", "38": "GRCh38"}


@dataclass(frozen=True)
class Metadata:
    build: str | None = None
    position_offset: int = 0  # added to positions, to count them from 1


def metadata_file(table: str | Path) -> Path | None:
    """TABLE-meta.yaml, also under the name that it had before the table was compressed or unpacked."""
    plain = str(table).removesuffix(".gz")
    candidates = (Path(f"{name}-meta.yaml") for name in (table, plain, f"{plain}.gz"))
    return next((path for path in candidates if path.is_file()), None)


def read_metadata(table: str | Path) -> Metadata:
    """What the table's metadata says, if it has any."""
    path = metadata_file(table)
    if path is None:
        return Metadata()
    try:
        fields = yaml.load(path.read_text(encoding="utf-8-sig", errors="replace"), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid YAML ({error}). Download it again, or remove it.") from None
    items = fields.items() if isinstance(fields, dict) else ()
    values = {key.lower().replace("_", ""): value for key, value in items if isinstance(value, str)}
    assembly = re.search(r"\d\d", values.get("genomeassembly", ""))
    from_zero = values.get("coordinatesystem", "").startswith("0")
    return Metadata(_BUILDS.get(assembly[0]) if assembly else None, int(from_zero))
