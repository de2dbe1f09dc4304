"""The -meta.yaml file that comes with a GWAS-SSF table: its genome build and how it counts positions."""

import re
from dataclasses import dataclass
from pathlib import Path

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
    """What the table's metadata says, if it has any. Both fields are plain top-level values."""
    path = metadata_file(table)
    if path is None:
        return Metadata()
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    assembly = re.search(r"^genome_?assembly:[^\d\n]*(\d\d)", text, re.MULTILINE | re.IGNORECASE)
    from_zero = re.search(r"^coordinate_?system:[^\d\n]*0", text, re.MULTILINE | re.IGNORECASE)
    return Metadata(_BUILDS.get(assembly[1]) if assembly else None, 1 if from_zero else 0)
