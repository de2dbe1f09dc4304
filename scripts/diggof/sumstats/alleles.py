"""How a pair of alleles in a GWAS table relates to a pair in the panel."""

from enum import IntEnum

UNKNOWN = "."
_MISSING = frozenset({UNKNOWN, "0"})
_COMPLEMENT = str.maketrans("ACGT", "TGCA")
_BASES = frozenset("ACGT")

Pair = tuple[str, str]


class Alignment(IntEnum):
    SAME = 0
    SWAPPED = 1
    OTHER_STRAND = 2
    OTHER_STRAND_SWAPPED = 3
    NO_ALLELES = 4
    NONE = 5


def align(study: Pair, panel: Pair) -> Alignment:
    """Compare (effect, other) pairs. A/T and C/G SNPs count as being on the same strand.

    One allele of a pair may be unknown. Indels may be padded with trailing bases, or coded I and D.
    """
    if study[0] == UNKNOWN:
        return Alignment.NO_ALLELES
    panel = (panel[0].upper(), panel[1].upper())
    if set(study) <= {"I", "D", UNKNOWN} and len(panel[0]) != len(panel[1]):
        panel = ("I", "D") if len(panel[0]) > len(panel[1]) else ("D", "I")
    complement = (study[0].translate(_COMPLEMENT), study[1].translate(_COMPLEMENT))
    reverse = (complement[0][::-1], complement[1][::-1])
    for pair, in_order, swapped in (
        (study, Alignment.SAME, Alignment.SWAPPED),
        (reverse, Alignment.OTHER_STRAND, Alignment.OTHER_STRAND_SWAPPED),
        (complement, Alignment.OTHER_STRAND, Alignment.OTHER_STRAND_SWAPPED),
    ):
        if _same(pair, panel):
            return in_order
        if _same(pair, (panel[1], panel[0])):
            return swapped
    return Alignment.NONE


def is_snp(pair: Pair) -> bool:
    return {pair[0].upper(), pair[1].upper()} <= _BASES


def hides_strand(pair: Pair) -> bool:
    """Whether the other strand reads as the same alleles swapped, as for A/T and C/G."""
    first, second = pair[0].upper(), pair[1].upper()
    return set(first) <= _BASES and first.translate(_COMPLEMENT)[::-1] == second


def _same(one: Pair, other: Pair) -> bool:
    known = [(a, b) for a, b in zip(one, other, strict=True) if a not in _MISSING and b not in _MISSING]
    if len(known) < 2:
        return bool(known) and known[0][0] == known[0][1]
    return _trim(*one) == _trim(*other)


def _trim(first: str, second: str) -> Pair:
    """Drop shared trailing bases, which splitting a multi-allelic record leaves behind."""
    while len(first) > 1 and len(second) > 1 and first[-1] == second[-1]:
        first, second = first[:-1], second[:-1]
    return first, second
