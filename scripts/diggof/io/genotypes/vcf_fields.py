"""The people's columns of one VCF or BCF record, as alleles and numbers.

Text is scanned here, and only in the fields asked for, whatever types the header declares.
Through cyvcf2 an import takes 2 to 5 times as long (tests/benchmarks/handwritten.py).
"""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numba import njit

from diggof.arrays import Floats, Ints
from diggof.io.genotypes.calls import Bytes, Counts

MISSING_ALLELE, NO_ALLELE = -1, -2  # htslib's; the second pads calls of lower ploidy

_TAB, _COLON, _COMMA, _DOT, _SLASH, _BAR, _PLUS, _MINUS, _ZERO, _E = b"\t:,./|+-0e"
_N, _A = b"na"
_LOWER_CASE = 0x20
_LARGEST_ALLELE = 2**15 - 1
_TENS = 10.0 ** np.arange(-300, 21)
_WELL_FORMED = -1


class BadCell(Exception):
    """A person's value of a FORMAT key is not of its kind."""

    def __init__(self, key: str, person: int, value: str) -> None:
        self.key, self.person, self.value = key, person, value


class Cells(Protocol):
    """One record's values, by FORMAT key."""

    def alleles(self) -> tuple[Ints, int]:
        """Allele numbers (2, people), and how many calls had more than two. Those hold NO_ALLELE twice."""

    def numbers(self, key: str, most: int) -> Floats:
        """(values, people), NaN where missing: as many values as anyone has, but at most `most`."""


class TextCells:
    """From the columns of a line, each ended by a tab."""

    def __init__(self, text: bytes, keys: Sequence[str]) -> None:
        self._text, self._keys = np.frombuffer(text, np.uint8), keys
        self._ends = np.flatnonzero(self._text == _TAB)

    def alleles(self) -> tuple[Ints, int]:
        alleles = np.empty((2, len(self._ends)), np.int16)
        bad, n_polyploid = _scan_calls(self._text, self._ends, self._keys.index("GT"), alleles)
        self._check("GT", bad)
        return alleles, n_polyploid

    def numbers(self, key: str, most: int) -> Floats:
        values = np.full((most, len(self._ends)), np.nan, np.float32)
        bad, longest = _scan_numbers(self._text, self._ends, self._keys.index(key), values)
        self._check(key, bad)
        return values[:longest]

    def _check(self, key: str, person: int) -> None:
        if person != _WELL_FORMED:
            cell = self._text.tobytes().split(b"\t")[person]
            raise BadCell(key, person, cell.split(b":")[self._keys.index(key)].decode(errors="replace"))


class BinaryCells:
    """From a cyvcf2 record, whose reader must still be open."""

    def __init__(self, record: Any, n_people: int) -> None:
        self._record, self._n_people = record, n_people

    def alleles(self) -> tuple[Ints, int]:
        given = self._record.genotype.array()[:, :-1].T  # the last column is phase
        alleles = np.full((2, self._n_people), NO_ALLELE, np.int16)
        alleles[: len(given)] = given[:2]
        if len(given) <= 2:
            return alleles, 0
        polyploid = given[2] != NO_ALLELE
        alleles[:, polyploid] = NO_ALLELE
        return alleles, int(polyploid.sum())

    def numbers(self, key: str, most: int) -> Floats:
        values = self._record.format(key)
        if values is None:
            return np.full((1, self._n_people), np.nan, np.float32)
        if values.dtype.kind not in "if":  # declared as text
            return TextCells("".join(f"{value}\t" for value in values).encode(), [key]).numbers(key, most)
        values = values[:, :most].T
        # htslib marks missing values with the lowest integers, or with NaNs that would make numpy warn.
        missing = values < -(2**30) if values.dtype.kind == "i" else np.isnan(values)
        return np.where(missing, np.float32(np.nan), values).astype(np.float32, order="C")


@njit(cache=True)
def count_alts(alleles: Ints, n_alts: int) -> Counts:
    """Copies of each ALT (ALT alleles, people), -1 where any allele is missing. Haploid calls count twice."""
    counts = np.empty((n_alts, alleles.shape[1]), np.int8)
    for row in range(n_alts):
        alt = np.int16(row + 1)
        for person in range(alleles.shape[1]):
            first, second = alleles[0, person], alleles[1, person]
            second = first if second == NO_ALLELE else second
            counts[row, person] = -1 if min(first, second) < 0 else (first == alt) + (second == alt)
    return counts


@njit(cache=True)
def _scan_calls(text: Bytes, ends: Ints, field: int, alleles: Ints) -> tuple[int, int]:
    """Fill `alleles`. Returns the first person whose call is ill-formed, and the number of polyploid calls."""
    n_polyploid, start = 0, 0
    for person, end in enumerate(ends):
        at = _field_start(text, start, end, field)
        start = end + 1
        first, second, ploidy = MISSING_ALLELE, NO_ALLELE, 0
        if text[at] == _SLASH or text[at] == _BAR:  # VCF 4.4 may give the first allele's phase
            at += 1
        while ploidy or not _ends_field(text[at]):
            allele, after = (MISSING_ALLELE, at + 1) if text[at] == _DOT else _digits(text, at, 0)
            if after == at or allele > _LARGEST_ALLELE:
                return person, n_polyploid
            first, second = (first, allele) if ploidy else (allele, second)
            ploidy, at = ploidy + 1, after + 1
            if _ends_field(text[after]):
                break
            if text[after] != _SLASH and text[after] != _BAR:
                return person, n_polyploid
        if ploidy > 2:
            first, second, n_polyploid = NO_ALLELE, NO_ALLELE, n_polyploid + 1
        alleles[0, person], alleles[1, person] = first, second
    return _WELL_FORMED, n_polyploid


@njit(cache=True)
def _scan_numbers(text: Bytes, ends: Ints, field: int, values: Floats) -> tuple[int, int]:
    """Fill `values`. Returns the first person whose value is no number, and the longest list of values."""
    longest, start = 1, 0
    for person, end in enumerate(ends):
        at = _field_start(text, start, end, field)
        start = end + 1
        for place in range(len(values)):
            values[place, person], at = _number(text, at)
            longest = max(longest, place + 1)
            if _ends_field(text[at]):
                break
            if text[at] != _COMMA:
                return person, longest
            at += 1
    return _WELL_FORMED, longest


@njit(cache=True, inline="always")
def _field_start(text: Bytes, at: int, end: int, field: int) -> int:
    """Where that field of the cell starts; `end` if it was left off, which reads as an empty field."""
    while field and at < end:
        field -= text[at] == _COLON
        at += 1
    return at


@njit(cache=True, inline="always")
def _ends_field(byte: int) -> bool:
    return (byte == _TAB) | (byte == _COLON)


@njit(cache=True, inline="always")
def _digits(text: Bytes, at: int, value: Any) -> tuple[Any, int]:
    """`value` with the digits at `at` appended, and where they end."""
    while _ZERO <= text[at] <= _ZERO + 9:
        value = min(10 * value + (text[at] - _ZERO), 10**17)
        at += 1
    return value, at


@njit(cache=True, inline="always")
def _number(text: Bytes, start: int) -> tuple[float, int]:
    """The number at `start`, NaN if it is ".", empty or "nan", and where it ends."""
    sign = -1.0 if text[start] == _MINUS else 1.0
    at = start + (text[start] == _MINUS or text[start] == _PLUS)
    if text[at] | _LOWER_CASE == _N and text[at + 1] | _LOWER_CASE == _A and text[at + 2] | _LOWER_CASE == _N:
        return np.nan, at + 3
    value, end = _digits(text, at, 0)
    n_digits, power = end - at, 0
    if text[end] == _DOT:
        end += 1
        while _ZERO <= text[end] <= _ZERO + 9:
            if value < 10**16:
                value, power = 10 * value + (text[end] - _ZERO), power - 1
            end, n_digits = end + 1, n_digits + 1
    if not n_digits:
        return np.nan, end if at == start else start
    if text[end] | _LOWER_CASE == _E:
        at = end + 1 + (text[end + 1] == _MINUS or text[end + 1] == _PLUS)
        exponent, after = _digits(text, at, 0)
        if after > at:
            power, end = power + (-exponent if text[end + 1] == _MINUS else exponent), after
    return sign * value * _TENS[300 + max(-300, min(power, 20))], end
