"""The binary file of imported genotypes: one row per variant, as packed calls or as 16-bit dosages.

Packed calls use PLINK's .bed coding, four people to a byte and the first in the lowest bits, with the
effect allele as A1.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from diggof.arrays import Floats
from diggof.io.genotypes.people import PloidyOnX

Bytes = NDArray[np.uint8]
Counts = NDArray[np.int8]
Steps = NDArray[np.uint16]

# PLINK 2's own resolution, so its dosages are kept exactly from whichever format they were exported to.
STEPS_PER_ALLELE = 16384
MISSING_STEPS = 65535
MISSING_BYTE = 0b01010101
BED_HEADER_BYTES = 3
BLOCK_CALLS = 1 << 22
CACHED_CALLS = 1 << 17  # as floats, these fit in a processor's cache

_CODES = (np.arange(256)[:, None] >> np.arange(0, 8, 2)) & 3
_FOUR_DOSAGES = np.array([2, np.nan, 1, 0], np.float32)[_CODES]
_FOUR_COUNTS = np.array([2, 3, 1, 0], np.int8)[_CODES]


class Storage(IntEnum):
    """How a variant's row is kept. Records that a reader leaves out take no room."""

    NONE = 0
    PACKED = 1
    DOSAGE = 2


def packed_width(n_people: int) -> int:
    """Bytes in one row of packed calls."""
    return -(-n_people // 4)


def rows_per_block(n_people: int) -> int:
    """How many variants make about 16 MB of floats."""
    return max(1, BLOCK_CALLS // max(1, n_people))


def pack(counts: Counts) -> Bytes:
    """Allele counts (variants, people) as packed calls. Anything but 0, 1 or 2 is missing."""
    n_rows, n_people = counts.shape
    padded = np.empty((n_rows, 4 * packed_width(n_people)), np.uint8)
    padded[:, n_people:] = 2
    np.minimum(
        counts.astype(np.int8, copy=False).view(np.uint8),
        np.full(n_people, 3, np.uint8),
        out=padded[:, :n_people],
    )
    # The product gathers the two low bits of each of a word's four bytes in its top byte.
    words = padded.view("<u4")
    words *= np.uint32(0x01041040)
    words >>= 24
    pairs = words.astype(np.uint8)
    pairs ^= (pairs >> 1) & 0b01010101
    return ~pairs  # 0, 1, 2, 3 become 11, 10, 00, 01


def unpack(packed: Bytes, out: NDArray[np.float32]) -> None:
    """Packed calls as dosages, NaN where missing, in `out`: C-ordered (variants, 4 x bytes)."""
    _FOUR_DOSAGES.take(packed, axis=0, out=out.reshape(*packed.shape, 4), mode="wrap")


def unpack_counts(packed: Bytes) -> Counts:
    """Packed calls as allele counts (variants, 4 x bytes), 3 where missing, padding included."""
    return _FOUR_COUNTS.take(packed, axis=0).reshape(len(packed), 4 * packed.shape[1])


def steps_to_dosages(steps: Steps, out: NDArray[np.float32]) -> None:
    """Stored dosages as floats, NaN where missing, in `out`, which is C-ordered."""
    out[:] = steps
    out *= np.float32(1 / STEPS_PER_ALLELE)
    out.reshape(-1)[np.flatnonzero(steps == MISSING_STEPS)] = np.nan


def steps_to_counts(steps: Steps) -> Counts:
    """Stored dosages rounded to calls, 3 where missing. Ties go to the heterozygote, whichever allele counts."""
    half = STEPS_PER_ALLELE // 2
    return (steps >= half).astype(np.int8) + (steps > 3 * half) + (steps == MISSING_STEPS)


@dataclass(frozen=True)
class Chunk:
    """One of `total` runs of neighbouring variants. By default, all of them."""

    number: int = 0
    total: int = 1
    alone: bool = False  # read by a job of its own, which knows nothing of the chunks before
    saved: Path | None = None  # what that job left

    def span(self, size: int) -> tuple[int, int]:
        """Its start and end among `size` things."""
        return size * self.number // self.total, size * (self.number + 1) // self.total


class CallWriter:
    """Streams rows to the file, and remembers how each is kept. `flush` ends the work."""

    def __init__(self, file: BinaryIO, chunks: Sequence[Chunk] = ()) -> None:
        self.file = file
        self.chunks = chunks or [Chunk()]  # for a reader that can divide its file
        self.tally: Counter[str] = Counter()  # what the reader counts for its notes
        self.storage = bytearray()
        self.bed: Path | None = None
        self.ploidy: PloidyOnX | None = None  # from formats that state it
        self._waiting: list[Counts | Floats] = []
        self._waiting_calls = 0

    def use_bed(self, path: Path, n_variants: int) -> None:
        """Copy nothing: the rows will be read from this .bed file."""
        self.bed = path
        self.storage = bytearray([Storage.PACKED]) * n_variants

    def add(self, rows: Counts | Floats) -> None:
        """Add (variants, people): int8 calls, negative where missing, or dosages in 0..2, NaN where missing."""
        if self._waiting and rows.dtype != self._waiting[0].dtype:
            self.flush()
        self._waiting.append(rows)
        self._waiting_calls += rows.size
        if self._waiting_calls >= CACHED_CALLS:
            self.flush()

    def skip(self, n_variants: int = 1) -> None:
        """Add rows that read as missing."""
        self.flush()
        self.storage += bytes([Storage.NONE]) * n_variants

    def restart(self) -> None:
        """Forget every row so far."""
        self.flush()
        self.file.seek(0)
        self.file.truncate()
        self.storage.clear()
        self.tally.clear()
        self.ploidy = None

    def flush(self) -> None:
        """Write the rows that are waiting."""
        if not self._waiting:
            return
        rows = np.ascontiguousarray(np.concatenate(self._waiting))
        self._waiting, self._waiting_calls = [], 0
        if rows.dtype == np.int8:
            self.file.write(pack(rows).data)
            self.storage += bytes([Storage.PACKED]) * len(rows)
            return
        np.clip(rows, 0, 2, out=rows)
        rows *= STEPS_PER_ALLELE
        np.rint(rows, out=rows)
        rows.reshape(-1)[np.flatnonzero(np.isnan(rows))] = MISSING_STEPS
        steps = rows.astype("<u2")
        whole = ((steps & (STEPS_PER_ALLELE - 1) == 0) | (steps == MISSING_STEPS)).all(axis=1)
        packed = iter(pack(steps_to_counts(steps[whole])))
        for row, is_whole in zip(steps, whole, strict=True):
            self.file.write((next(packed) if is_whole else row).data)
            self.storage.append(Storage.PACKED if is_whole else Storage.DOSAGE)
