"""How a pair of alleles in a GWAS table relates to a pair in the panel."""

from enum import IntEnum

from diggof.genome.alleles import DASH, same_change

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


_SAME_STRAND = (Alignment.SAME, Alignment.SWAPPED)
_OTHER_STRAND = (Alignment.OTHER_STRAND, Alignment.OTHER_STRAND_SWAPPED)


def align(study: Pair, panel: Pair, shift: int | None = 0) -> Alignment:
    """Compare (effect, other) pairs. A/T and C/G SNPs count as being on the same strand.

    The panel's pair lies `shift` bases further on; None is anywhere. One allele of a pair may be unknown.
    Indels may be padded, written with a dash, or coded I and D.
    """
    if study[0] == UNKNOWN:
        return Alignment.NONE if shift else Alignment.NO_ALLELES
    panel = (panel[0].upper(), panel[1].upper())
    if set(study) <= {"I", "D", UNKNOWN} and len(panel[0]) != len(panel[1]):
        panel = ("I", "D") if len(panel[0]) > len(panel[1]) else ("D", "I")
    complement = (study[0].translate(_COMPLEMENT), study[1].translate(_COMPLEMENT))
    reverse = (complement[0][::-1], complement[1][::-1])
    spellings = [(study, shift, _SAME_STRAND), (reverse, shift, _OTHER_STRAND), (complement, shift, _OTHER_STRAND)]
    # A dash stands at the first base that changes or, as for ANNOVAR's insertions, at the base before it.
    if shift is not None and (dashes := (DASH in study) - (DASH in panel)):
        spellings.insert(1, (study, shift - dashes, _SAME_STRAND))
    for pair, apart, (in_order, swapped) in spellings:
        if _same(pair, panel, apart):
            return in_order
        if _same(pair, (panel[1], panel[0]), apart):
            return swapped
    return Alignment.NONE


def is_snp(pair: Pair) -> bool:
    return {pair[0].upper(), pair[1].upper()} <= _BASES


def hides_strand(pair: Pair) -> bool:
    """Whether the other strand reads as the same alleles swapped, as for A/T and C/G."""
    first, second = pair[0].upper(), pair[1].upper()
    return set(first) <= _BASES and first.translate(_COMPLEMENT)[::-1] == second


def _same(one: Pair, other: Pair, shift: int | None) -> bool:
    known = [(a, b) for a, b in zip(one, other, strict=True) if a not in _MISSING and b not in _MISSING]
    if len(known) < 2:
        return not shift and bool(known) and known[0][0] == known[0][1]
    return same_change(one, other, shift)
