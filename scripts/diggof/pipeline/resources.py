"""The memory and time that each step asks a scheduler for, from the size of the input."""

import gzip
import math
import re
import struct
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from diggof.io.genotypes.filesets import companions, is_divisible

_SAMPLED_BYTES = 1 << 18
_LINE_BYTES = 25  # a guess at a line of a table that cannot be sampled
_PACKED_ROW_BYTES = 20  # and at a compressed row of summary statistics
_CHUNK_BYTES, _CHUNK_CALLS, _MOST_CHUNKS = 2e9, 5e10, 200  # a chunk is some minutes of work
_CALLS_PER_THREAD, _MOST_THREADS = 2e9, 8
_TRAITS_PER_THREAD = 5
_SMALL_TABLE = 200_000  # variants, below which a trait takes less time than a process takes to start


@dataclass(frozen=True)
class Size:
    """Guesses from the sizes of files and a glance at them, as every job on a cluster plans the workflow again."""

    people: float
    variants: float
    file_bytes: float

    @property
    def calls(self) -> float:
        return self.people * self.variants


@dataclass(frozen=True)
class Cost:
    """A fixed amount, and more per million variants, per 100,000 people and per billion calls."""

    fixed: float
    variants: float = 0
    people: float = 0
    calls: float = 0

    def of(self, size: Size, jobs: int) -> float:
        shared = self.variants * size.variants / 1e6 + self.calls * size.calls / 1e9
        return self.fixed + self.people * size.people / 1e5 + shared / jobs


# For each kind of step: megabytes, then minutes.
_COSTS = {
    "light": (Cost(600, variants=100, people=200), Cost(10, variants=1, calls=0.02)),
    "import": (Cost(800, variants=400, people=400), Cost(10, variants=10, calls=5)),
    "qc": (Cost(1000, variants=500, people=300), Cost(10, variants=5, calls=0.5)),
    "cohort": (Cost(1500, variants=500, people=1200), Cost(20, variants=5, people=60, calls=0.5)),
    "tables": (Cost(1000, variants=700, people=300), Cost(10, variants=5)),
    "scores": (Cost(800, variants=300, people=300), Cost(10, variants=10, calls=1)),
    "matrices": (Cost(2500, variants=300, people=300), Cost(15, variants=20, calls=2)),
    "pvalues": (Cost(3000, variants=300), Cost(60, variants=300)),
}

_MORE_PER_TRAIT = Cost(2, variants=60, people=30)  # megabytes
_GRM_MEGABYTES, _GRM_MINUTES = 3000, 90  # for a dense GRM of 10,000 people


def guess_size(genotypes: Sequence[str], samples: Sequence[str], sumstats: Sequence[str]) -> Size:
    file_bytes = sum(map(_bytes, [*genotypes, *sumstats]))
    stated = [_stated_shape(path) for path in genotypes]
    people = max([shape[0] for shape in stated if shape] or [0, *map(_lines, samples)])
    people = max(people, 500)
    # A call takes four bytes or more as text, and a tenth of a byte or more when compressed.
    variants = sum(
        shape[1] if shape else _bytes(path) * (0.25 if path.lower().endswith(".vcf") else 10) / people
        for path, shape in zip(genotypes, stated, strict=True)
    )
    return Size(people, max(variants, *(_bytes(path) / _PACKED_ROW_BYTES for path in sumstats), 0), file_bytes)


def default_batches(size: Size) -> int:
    """2 for the bundled example, 6 for an array study of a thousand people, 48 for 100 GB of it.

    A job costs a second or two to start, which should stay a small share of its work.
    """
    work = size.variants / 1e4 + size.file_bytes / 1e8
    return min(2 * math.ceil(work**0.65 / 4), 500) or 2


def import_chunks(source: str, wanted: int | None) -> int:
    """The jobs that share the reading of one genotype file, or 0 where its import reads it alone."""
    count = wanted or min(int(_bytes(source) / _CHUNK_BYTES), _MOST_CHUNKS)
    return count if count > 1 and is_divisible(source) else 0


def qc_chunks(size: Size, wanted: int | None) -> int:
    """The jobs that share each of QC's passes over all calls, or 0 where it makes them alone."""
    count = wanted or min(int(size.calls / _CHUNK_CALLS), _MOST_CHUNKS)
    return count if count > 1 else 0


def threads_for(size: Size) -> int:
    """The threads of a job that passes over the whole cohort."""
    return max(1, min(int(size.calls / _CALLS_PER_THREAD), _MOST_THREADS))


def threads_for_traits(size: Size, traits: int) -> int:
    """The processes of a job that serves all traits."""
    share = _TRAITS_PER_THREAD * (3 if size.variants < _SMALL_TABLE else 1)
    return min(math.ceil(traits / share), _MOST_THREADS)


def capped_batches(wanted: int, table: str) -> int:
    """`wanted`, or about the number of genes or sets in `table` if that is less. Results do not depend on it."""
    names = set()
    with Path(table).open("rb") as file:
        for line in gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file:
            if line.strip() and not line.startswith(b"#"):
                names.add(gene[1] if (gene := re.search(rb'gene_id "([^"]*)"', line)) else line)
            if len(names) >= wanted:
                break
    return max(len(names), 1)


def requests(
    kind: str, size: Size, jobs: int = 1, traits: int = 1, processes: int = 1, grm_side: float = 0
) -> dict[str, Callable[..., int]]:
    """A rule's resources, for one of `jobs` that share the work. Each retry asks for twice as much.

    `grm_side` is the number of people in a dense GRM that the step factors.
    """

    def doubling(amount: float) -> Callable[..., int]:
        def request(wildcards: Any, attempt: int) -> int:
            return math.ceil(amount) * 2 ** (attempt - 1)

        return request

    memory, minutes = _COSTS[kind]
    more = (traits - 1) * _MORE_PER_TRAIT.of(size, jobs) + _GRM_MEGABYTES * (grm_side / 1e4) ** 2
    longer = traits - 1 + _GRM_MINUTES * (grm_side / 1e4) ** 3
    return {
        "mem_mb": doubling(processes * memory.of(size, 1) + more),
        "runtime": doubling(minutes.fixed + traits / processes * (minutes.of(size, jobs) - minutes.fixed) + longer),
    }


def _stated_shape(path: str) -> tuple[float, float] | None:
    """The people and variants of a genotype file whose header or tables give them away."""
    if path.lower().endswith(".bgen"):
        with Path(path).open("rb") as file:
            variants, people, magic = struct.unpack("<8xII4s", file.read(20).ljust(20))
        return (people, variants) if magic in (b"bgen", bytes(4)) else None
    tables = companions(path)
    return (_lines(tables[1]), _lines(tables[0])) if tables else None


def _lines(path: str | Path) -> float:
    """About how many lines a table has, going by its end, or by its start if it is gzipped."""
    size = _bytes(path)
    if str(path).lower().endswith((".zst", ".xlsx")):
        return size / _LINE_BYTES
    with Path(path).open("rb") as file:
        if file.peek(2)[:2] != b"\x1f\x8b":
            file.seek(max(0, size - _SAMPLED_BYTES))
            sample = file.read(_SAMPLED_BYTES)
            return size * max(sample.count(b"\n"), sample.count(b"\r"), 1) / max(len(sample), 1)
        try:
            count = gzip.GzipFile(fileobj=file).read(8 * _SAMPLED_BYTES).count(b"\n")
        except (EOFError, gzip.BadGzipFile, zlib.error):  # the input check says what is wrong
            return size / _LINE_BYTES
        return size * count / file.tell()


def _bytes(path: str | Path) -> int:
    return Path(path).stat().st_size
