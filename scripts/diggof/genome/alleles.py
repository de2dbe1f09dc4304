"""What a pair of alleles changes, however the pair is padded or anchored.

No reference genome is read, so an indel is moved along a repeat only as far as its own alleles show the repeat.
"""

from functools import lru_cache
from os.path import commonprefix
from typing import NamedTuple

DASH = "-"
SNV, MNV, INSERTION, DELETION = "SNV", "multi-base substitution", "insertion", "deletion"
SYMBOLIC, UNKNOWN_KIND = "structural variant", "variant of unknown kind"

_BASES = frozenset("ACGTN")
_MOST_SHIFTS = 200
_CLASSES = {
    name: f"<{symbol}>"
    for symbol, names in {
        "DEL": ("del", "deletion"),
        "INS": ("ins", "insertion"),
        "DUP": ("dup", "duplication"),
        "DUP:TANDEM": ("dup:tandem", "tandem_duplication"),
        "INV": ("inv", "inversion"),
        "CNV": ("cnv", "copy_number_variation"),
    }.items()
    for name in names
}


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


@lru_cache(maxsize=1 << 16)
def replaced_bases(ref: str, alt: str, shift: int, span: int, allele: str) -> tuple[int, str] | None:
    """What `span` bases must be, if to replace them with `allele` is the change of `ref` to `alt`.

    `ref` begins `shift` bases into the span. Gives the number of bases that `ref` leaves unconfirmed, and the
    bases; or None if it cannot be that change. VEP's tables give a span and an allele, but no REF.
    """
    allele, known = allele.upper().strip(DASH), ref.strip(DASH)
    low, high = max(shift, 0), max(min(shift + len(known), span), shift, 0)
    for offset, removed, added in placements(ref, alt):
        start = shift + offset
        bases = allele[:start] + removed + allele[start + len(added) :]
        fits = 0 <= start <= len(allele) and len(bases) == span and allele.startswith(added, start)
        if fits and bases[low:high] == known[low - shift : high - shift]:
            return span - (high - low), bases
    return None


@lru_cache(maxsize=1 << 16)
def alts_named(ref: str, alts: tuple[str, ...], allele: str, *, trimmed: bool) -> tuple[int, ...]:
    """Which ALTs of a record an annotator means by `allele`.

    SnpEff repeats the ALT. VEP (`trimmed`) drops the first base of a record with an indel, if all its alleles
    share that base, and on request all padding. It names a symbolic allele by its class.
    """
    ref, allele, alts = ref.upper(), allele.upper(), tuple(alt.upper() for alt in alts)
    bases = [alt for alt in alts if is_sequence(alt)]
    cut = all(alt[0] == ref[:1] for alt in bases) and any(len(alt) != len(ref) for alt in bases)
    short = [alt[1:] or DASH if cut and alt in bases else alt for alt in alts]
    spellings = [[{alt} for alt in side] for side in ((short, alts) if trimmed else (alts, short))]
    spellings.append([{change.added or DASH for change in placements(ref, alt)} for alt in alts])
    symbol = symbolic_allele(allele)
    spellings.append([{allele} if symbol and alt.startswith(symbol[:-1]) else set() for alt in alts])
    for spelling in spellings:
        if numbers := tuple(number for number, names in enumerate(spelling) if allele in names):
            return numbers
    return ()


def symbolic_allele(name: str) -> str | None:
    """<DEL> for VEP's "deletion", and so on. None for any other name."""
    return _CLASSES.get(name.lower().strip("<>"))
