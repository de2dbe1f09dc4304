"""What a pair of alleles changes, however the pair is padded or anchored.

No reference genome is read, so an indel is moved along a repeat only as far as its own alleles show the repeat.
"""

from functools import lru_cache
from os.path import commonprefix
from typing import NamedTuple

DASH = "-"
SNV, MNV, INSERTION, DELETION = "SNV", "multi-base substitution", "insertion", "deletion"
SYMBOLIC, UNKNOWN_KIND = "structural variant", "variant without alleles"

_BASES = frozenset("ACGTN")
_MOST_SHIFTS = 200


class Change(NamedTuple):
    """The bases `removed`, from `pos` on, give way to those `added`. An insertion goes in before `pos`."""

    pos: int
    removed: str
    added: str


def is_sequence(allele: str) -> bool:
    """Whether an allele in capitals is bases, or the dash that stands for none."""
    return allele == DASH or (bool(allele) and _BASES.issuperset(allele))


def is_symbolic(allele: str) -> bool:
    """As <DEL> is. Its extent is in END or SVLEN."""
    return allele.startswith("<")


def trim(first: str, second: str) -> tuple[str, str]:
    """Drop shared trailing bases, which splitting a multi-allelic record leaves behind. The position stays."""
    while len(first) > 1 and len(second) > 1 and first[-1] == second[-1]:
        first, second = first[:-1], second[:-1]
    return first, second


def normal_form(pos: int, ref: str, alt: str) -> Change:
    """The change without padding or anchor: 200 AT>A, 200 ATG>AG and VEP's 201 T>- all give (201, "T", "").

    Alleles that are not bases stay as they are.
    """
    ref, alt = ref.upper(), alt.upper()
    if not (is_sequence(ref) and is_sequence(alt)) or ref == alt:
        return Change(pos, ref, alt)
    ref, alt = trim(ref.strip(DASH), alt.strip(DASH))
    if start := len(commonprefix([ref, alt])):
        return Change(pos + start, ref[start:], alt[start:])
    if ref[-1:] == alt[-1:]:  # anchored on the right, as at the first base of a contig
        return Change(pos, ref[:-1], alt[:-1])
    return Change(pos, ref, alt)


@lru_cache(maxsize=1 << 16)
def placements(ref: str, alt: str) -> tuple[Change, ...]:
    """Every way to write the pair's change, with `pos` counted from the pair's own position.

    Two spellings are one variant if they share a placement. CAA>CA loses either A, and so has two.
    """
    ref, alt = ref.upper(), alt.upper()
    normal = normal_form(0, ref, alt)
    if (normal.removed and normal.added) or DASH in (ref, alt) or not (ref and alt):
        return (normal,)
    size = len(normal.removed or normal.added)
    first = min(len(ref), len(alt)) - len(commonprefix([ref[::-1], alt[::-1]]))
    starts = range(first, min(len(commonprefix([ref, alt])), first + _MOST_SHIFTS) + 1)
    if normal.removed:
        return tuple(Change(start, ref[start : start + size], "") for start in starts)
    return tuple(Change(start, "", alt[start : start + size]) for start in starts)


def same_change(one: tuple[str, str], other: tuple[str, str], shift: int | None = 0) -> bool:
    """Whether two (REF, ALT) pairs are one variant. `other` lies `shift` bases further on; None is anywhere."""
    return any(
        mine[1:] == theirs[1:] and (shift is None or mine.pos == theirs.pos + shift)
        for mine in placements(*one)
        for theirs in placements(*other)
    )


def order_matters(ref: str, alt: str) -> bool:
    """A>AT and AT>A are an insertion and a deletion, whereas A>C and C>A are one SNP counted either way."""
    return kind_of(ref, alt) in (INSERTION, DELETION)


@lru_cache(maxsize=1 << 16)
def kind_of(ref: str, alt: str) -> str:
    """The kind of variant, in words for a message."""
    if is_symbolic(alt) or is_symbolic(ref):
        return SYMBOLIC
    if not (is_sequence(ref.upper()) and is_sequence(alt.upper())):
        return UNKNOWN_KIND
    _, removed, added = normal_form(0, ref, alt)
    if len(removed) == len(added):
        return SNV if len(removed) == 1 else MNV
    return INSERTION if len(added) > len(removed) else DELETION


def identity(pos: int, ref: str, alt: str, end: int = 0) -> tuple[int, str, str, int]:
    """Equal for two records of one chromosome that are the same variant. `end` is that of a symbolic allele."""
    pos, removed, added = normal_form(pos, ref, alt)
    if not order_matters(ref, alt):
        removed, added = sorted((removed, added))
    return pos, removed, added, end
