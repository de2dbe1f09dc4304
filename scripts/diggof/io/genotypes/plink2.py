"""PLINK 2 filesets, read with pgenlib. Each ALT allele becomes a variant, with other ALTs counted as REF."""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.io.genotypes.calls import CACHED_CALLS, CallWriter, Chunk, Counts
from diggof.io.genotypes.chunks import unread_chunks
from diggof.io.genotypes.filesets import companions, cut_off, pgen_index
from diggof.io.genotypes.people import check_people_count
from diggof.io.genotypes.plink1 import check_bed
from diggof.io.genotypes.plink_tables import count_rows, meta_lines, read_person_table, read_variant_table
from diggof.io.genotypes.variants import VariantList, check_variant_count
from diggof.io.genotypes.vcf_header import contigs_of
from diggof.progress import progress
from diggof.settings import CallSettings

_HEADER = struct.Struct("<2sBIIB")
_MAGIC = b"\x6c\x1b"
_BED_MODE, _FIXED_WIDTH_CALLS, _VARIABLE_WIDTH = 0x01, 0x02, 0x10
_EXTERNAL_INDEX = (0x20, 0x21)


def read_people(path: Path) -> pd.DataFrame:
    """The people of the .psam, once the .pgen has been found to fit both of its tables."""
    pvar, psam, *_ = companions(path)
    mode, n_variants, n_people, _ = _header(path)
    if mode == _BED_MODE:
        people = read_person_table(psam)
        check_bed(path, len(people), count_rows(pvar))
        return people
    check_people_count(path, n_people)
    check_variant_count(path.name, n_variants)
    people = read_person_table(psam)
    for table, listed, held, what in (
        (psam, len(people), n_people, "people"),
        (pvar, count_rows(pvar), n_variants, "variants"),
    ):
        if listed != held:
            raise InputError(
                f"{path.name} holds {held:,} {what}, but {table.name} lists {listed:,}. That table is cut off "
                "or belongs to another fileset. Copy or export the files again, together."
            )
    return people


def contig_lengths(path: Path) -> dict[str, int]:
    """The lengths in the ##contig lines of the .pvar."""
    return contigs_of(meta_lines(companions(path)[0]))


def read_variants(path: Path, calls: CallSettings, writer: CallWriter | None) -> VariantList:
    """One variant for each ALT allele, with its dosages where the file has them."""
    pvar, psam, *_ = companions(path)
    variants, counts = read_variant_table(pvar, calls.filters)
    n_alts, n_people = np.asarray(counts), len(read_person_table(psam))
    with _open(path, n_people, n_alts) as reader:
        reader.read(len(n_alts) - 1, np.empty(n_people, np.int8))  # fails at once if the file is cut off
        if writer:
            for chunk in unread_chunks(writer):
                for rows in _blocks(reader, path, n_people, n_alts, chunk):
                    writer.add(rows)
    return VariantList(path) if writer and writer.chunks[0].alone else variants  # the import reads the table itself


def _blocks(reader: Any, path: Path, n_people: int, n_alts: Ints, chunk: Chunk) -> Iterator[Counts | Floats]:
    """Runs of two-allele records, and each multi-allelic record alone, as (ALT alleles, people)."""
    multi = np.flatnonzero(n_alts > 1)
    regular = np.arange(0, len(n_alts), max(1, CACHED_CALLS // n_people))
    edges = np.unique(np.concatenate([regular, multi, multi + 1, [len(n_alts)]]))
    edges = np.unique(edges.clip(*chunk.span(len(n_alts))))
    only_calls = _has_only_calls(path)
    for start, end in progress(pairwise(edges.tolist()), path.name, unit="block", total=len(edges) - 1):
        counts = np.empty((max(end - start, int(n_alts[start])), n_people), np.int8)
        if n_alts[start] > 1:  # plink2 writes no dosages for these
            for allele, row in enumerate(counts, 1):
                reader.read(start, row, allele_idx=allele)
            yield counts
        elif only_calls:
            reader.read_range(start, end, counts)
            yield counts
        else:
            dosages = np.empty(counts.shape, np.float32)
            reader.read_dosages_range(start, end, dosages)
            dosages[dosages < 0] = np.nan
            yield dosages


@contextmanager
def _open(path: Path, n_people: int, n_alts: Ints) -> Iterator[Any]:
    import pgenlib

    offsets = None
    if n_alts.max() > 1:
        offsets = np.concatenate([[0], np.cumsum(n_alts + 1, dtype=np.int64)]).astype(np.uintp)
    try:
        with pgenlib.PgenReader(os.fsencode(path), n_people, len(n_alts), allele_idx_offsets=offsets) as reader:
            yield reader
    except RuntimeError as error:
        detail = error.args[0].decode(errors="replace") if isinstance(error.args[0], bytes) else str(error)
        raise cut_off(path, f'pgenlib reports "{detail.strip().rstrip(".")}"') from None


def _header(path: Path) -> tuple[int, int, int, int]:
    """The storage mode, the numbers of variants and people, and the control byte. A .bed has only the first."""
    with path.open("rb") as file:
        start = file.read(_HEADER.size)
    magic, mode, n_variants, n_people, control = _HEADER.unpack(start.ljust(_HEADER.size, b"\0"))
    if magic != _MAGIC:
        raise InputError(f"{path.name} does not start like a .pgen file. Give the file that --make-pgen writes.")
    if mode in _EXTERNAL_INDEX and path.suffix != ".pgi":
        if not (index := pgen_index(path)).is_file():
            raise InputError(
                f"{path.name} keeps its index in {index.name}, which is absent. Put it in the same folder."
            )
        return _header(index)
    if len(start) < _HEADER.size and mode != _BED_MODE:
        raise cut_off(path, "it ends inside its header")
    return mode, n_variants, n_people, control


def _has_only_calls(path: Path) -> bool:
    """Whether the header rules out dosages. Records typed by four bits cannot have them."""
    mode, _, _, control = _header(path)
    return mode in (_BED_MODE, _FIXED_WIDTH_CALLS) or (mode == _VARIABLE_WIDTH and control & 0b1100 == 0)
