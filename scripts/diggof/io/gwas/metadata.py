"""The -meta.yaml file that comes with a GWAS-SSF table: its genome build and how it counts positions."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

from diggof.errors import InputError
from diggof.io.yaml_file import read_yaml

log = logging.getLogger(__name__)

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
        fields = read_yaml(path)
    except InputError as error:
        # A wrong build or first position has guards of its own, so the table can still be used.
        log.warning(f"{error} Until then, the build and the first position that it gives are not used.")
        return Metadata()
    items = fields.items() if isinstance(fields, dict) else ()
    values = {key.lower().replace("_", ""): value for key, value in items if isinstance(value, str)}
    assembly = re.search(r"\d\d", values.get("genomeassembly", ""))
    from_zero = values.get("coordinatesystem", "").startswith("0")
    return Metadata(_BUILDS.get(assembly[0]) if assembly else None, int(from_zero))
