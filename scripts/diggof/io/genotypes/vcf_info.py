"""What the INFO of a VCF or .pvar says about each ALT allele: its extent and its imputation quality."""

import re
from collections.abc import Sequence
from math import isfinite, nan

from diggof.genome.alleles import is_symbolic
from diggof.io.genotypes.variants import MAX_POSITION

QUALITY_KEYS = ("R2", "DR2", "INFO")  # of Minimac, Beagle, and IMPUTE or GLIMPSE
INFO_KEYS = (*QUALITY_KEYS, "END", "SVLEN", "PR")

_WANTED = re.compile(rf";({'|'.join(INFO_KEYS)})=([^;]*)")


def allele_facts(info: str, pos: int, alts: Sequence[str]) -> list[tuple[float, int]]:
    """For each ALT: its imputation quality or NaN, and the last base of a symbolic allele or 0."""
    found = dict(_WANTED.findall(f";{info}"))
    if not found:
        return [(nan, 0)] * len(alts)
    quality = next((found[key] for key in QUALITY_KEYS if found.get(key, ".") != "."), "")
    columns = (_per_allele(cell, len(alts)) for cell in (quality, found.get("END", ""), found.get("SVLEN", "")))
    return [
        (value, _end(pos, end, length) if is_symbolic(alt) else 0)
        for alt, value, end, length in zip(alts, *columns, strict=True)
    ]


def has_facts(info: str) -> bool:
    """Whether `allele_facts` would find anything."""
    return _WANTED.search(f";{info}") is not None


def is_provisional(info: str) -> bool:
    """PLINK flags with PR a REF that it took from a .bim, and that may not be the reference genome's."""
    return ";PR;" in f";{info};" or ";PR=" in f";{info}"


def _end(pos: int, end: float, length: float) -> int:
    """SVLEN comes first: it is given for each allele, and an insertion's END is its POS whatever its length."""
    last = pos + abs(length) if isfinite(length) else end
    return int(last) if 0 < last <= MAX_POSITION else 0


def _per_allele(cell: str, count: int) -> list[float]:
    values = [_number(part) for part in cell.split(",")]
    return values * count if len(values) == 1 else values[-count:] if len(values) >= count else [nan] * count


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return nan
