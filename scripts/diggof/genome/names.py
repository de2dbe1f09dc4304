"""Variant IDs: several in one field, and those that spell out a position and alleles."""

import re
from os.path import commonprefix
from typing import NamedTuple

from diggof.genome.chromosomes import STANDARD, normalise

_ALLELE = r"(?:[A-Za-z]+|\*|-|<[^>]+>|\d)"
_SPELT = re.compile(
    r"([^:\s]+?)[:_-](\d{1,10})"
    rf"(?:(?:[:_-]|\[\w+\])({_ALLELE})[:_/>,-]({_ALLELE}(?:[,/]{_ALLELE})*)(?:(?<=>):(\d{{1,10}}))?)?"
    r"(?:_b3[678])?"
)
_RSID = re.compile(r"(rs\d+)(?:[:_]\d+)?[:_]([ACGT]+|-)[:_/]([ACGT]+|-)", re.IGNORECASE)
_NO_ID = frozenset({"", ".", "-"})


class Spelt(NamedTuple):
    """What an ID says. `chrom` is as written; `ref` and `alts` are empty if it gives only a position."""

    chrom: str
    pos: int
    ref: str
    alts: tuple[str, ...]
    end: int


def parse_id(name: str) -> Spelt | None:
    """Read 1:500, 1:500:A:C, 1-500-A-C, 1:500_A/C, chr1_500_A_C_b38, 1_501_T/-, 1_500_A/C/G or 1:500:A:<DEL>:900."""
    if not (match := _SPELT.fullmatch(name)):
        return None
    chrom, pos, ref, alts, end = match.groups("")
    return Spelt(chrom, int(pos), ref, tuple(alts.replace("/", ",").split(",")) if alts else (), int(end or 0))


def at_anchor(name: str) -> str:
    """Later releases of VEP name the deletion 500 AT>A as 1_501_AT/A, past its anchor. Gives 1:500:AT:A, or ""."""
    key = parse_id(name) if "/" in name and ":" not in name else None
    if key is None or all(len(alt) == len(key.ref) for alt in key.alts):
        return ""
    shared = len(commonprefix([key.ref, *key.alts]))
    pos = key.pos - (shared if len(key.alts) == 1 else min(shared, 1))
    return f"{key.chrom}:{pos}:{key.ref}:{','.join(key.alts)}"


def parse_rsid(name: str) -> tuple[str, str, str] | None:
    """The ID, REF and ALT of rs1:A:C, or of IMPUTE's rs1:500:A:C."""
    match = _RSID.fullmatch(name)
    return (match[1], match[2], match[3]) if match else None


def chromosome_of(name: str) -> str | None:
    """The chromosome of a name such as 1:500:A:C. None for other names."""
    key = parse_id(name)
    if key is None or parse_rsid(name):
        return None
    return normalise(key.chrom) if key.ref or normalise(key.chrom) in STANDARD else None


def split_ids(field: str) -> list[str]:
    """The IDs in a field: VCF joins them with semicolons, and VEP with commas or ampersands."""
    parts = [part.strip() for part in field.split(";")]
    names = [name for part in parts for name in ([part] if _SPELT.fullmatch(part) else re.split("[,&]", part))]
    return [name for name in names if name not in _NO_ID]
