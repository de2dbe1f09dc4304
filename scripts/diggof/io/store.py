"""Imported genotypes, read by row. Needs only numpy and pandas."""

import json
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from diggof.arrays import Bools, Ints
from diggof.io import calls, frames
from diggof.io.calls import Bytes, Storage
from diggof.io.filesets import cut_off
from diggof.io.people import align_people
from diggof.io.variants import DUPLICATE, check_variant_count, find_duplicates, variant_keys

__all__ = ["Genotypes", "variant_keys"]

_CACHED_CALLS = 1 << 17  # decoded at a time, so that picking people finds them in the processor's cache


class _ImportedFile:
    """One genotype file's index and rows."""

    def __init__(self, index: Path) -> None:
        self.index = index
        facts = json.loads(frames.load_array(index, "facts").tobytes())
        self.name: str = facts["name"]
        self.n_people: int = facts["n_people"]
        self.n_variants: int = facts["n_variants"]
        self.contigs: dict[str, int] = facts["contigs"]
        self.path = Path(facts["bed"] or index.with_suffix(".calls"))
        self.first_byte = calls.BED_HEADER_BYTES if facts["bed"] else 0
        self.row_bytes = np.array([0, calls.packed_width(self.n_people), 2 * self.n_people])

    @cached_property
    def storage(self) -> Bytes:
        return frames.load_array(self.index, "storage")

    @cached_property
    def ends(self) -> Ints:
        """The offset just past each row."""
        ends = self.first_byte + np.cumsum(self.row_bytes[self.storage])
        if (size := self.path.stat().st_size) != ends[-1]:
            raise cut_off(self.path, f"it has {size:,} bytes, and had {ends[-1]:,} when it was imported")
        return ends

    def fetch(self, rows: Ints, storage: Storage) -> Bytes:
        """The bytes of rows that are all kept as `storage`, with one read for each run of neighbours."""
        width = int(self.row_bytes[storage])
        starts = self.ends[rows] - width
        data = np.empty((len(rows), width), np.uint8)
        breaks = (np.flatnonzero(starts[1:] - starts[:-1] != width) + 1).tolist()
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            for first, last in pairwise([0, *breaks, len(rows)]):
                if os.preadv(descriptor, [data[first:last].data], starts[first]) != (last - first) * width:
                    raise cut_off(self.path, "it has become shorter since it was imported")
        finally:
            os.close(descriptor)
        return data

    def dosages(self, rows: Ints, storage: Storage) -> NDArray[np.float32]:
        """Rows that are all kept as `storage`, as floats. Columns past this file's people are padding."""
        if storage == Storage.NONE:
            return np.full((len(rows), self.n_people), np.nan, np.float32)
        data = self.fetch(rows, storage)
        if storage == Storage.PACKED:
            return calls.unpack(data)
        return calls.steps_to_dosages(data.view("<u2"))

    def counts(self, rows: Ints, storage: Storage) -> calls.Counts:
        """Rows that are all kept as `storage`, as hard calls (rows, this file's people), 3 where missing."""
        data = self.fetch(rows, storage)
        if storage == Storage.PACKED:
            return calls.unpack_counts(data)[:, : self.n_people]
        return calls.steps_to_counts(data.view("<u2"))


class Genotypes:
    """The imported files of one cohort as one matrix, a row per variant and a column per person.

    Rows follow the files in the order given. People are aligned by ID; one who is absent from a file has
    missing calls there. Tables are loaded when first used.
    """

    def __init__(self, indexes: Sequence[str | Path]) -> None:
        self._files = [_ImportedFile(Path(index)) for index in indexes]
        self._starts = np.cumsum([0, *(file.n_variants for file in self._files)])
        self.n_variants = int(self._starts[-1])
        self.contigs = {name: length for file in self._files for name, length in file.contigs.items()}
        check_variant_count("The list of genotype files", self.n_variants)

    @cached_property
    def people(self) -> pd.DataFrame:
        """FID, IID, sex (0 unknown, 1 male, 2 female)."""
        return self._aligned[0] if len(self._files) > 1 else frames.load_frame(self._files[0].index, "people")

    @cached_property
    def n_people(self) -> int:
        """The length of `people`."""
        return len(self.people) if len(self._files) > 1 else self._files[0].n_people

    @cached_property
    def variants(self) -> pd.DataFrame:
        """chrom, pos, id, effect_allele (the counted one), other_allele, haploid (X outside the PARs), status."""
        return join_variants([frames.load_frame(file.index, "variants") for file in self._files])

    @cached_property
    def has_dosages(self) -> bool:
        """Whether any genotype is not a whole number."""
        return any((file.storage == Storage.DOSAGE).any() for file in self._files)

    def read(
        self, rows: ArrayLike, people: ArrayLike | None = None, males: Bools | None = None
    ) -> NDArray[np.float32]:
        """Dosages of the effect allele (rows, people) in 0..2, NaN where missing.

        `people` is positions in `self.people`, or a mask over it; the default is everyone. `males` is a mask
        over `self.people`: on X outside the PARs, their heterozygous calls become missing.
        """
        wanted = _positions(rows, self.n_variants)
        chosen = None if people is None else _positions(people, self.n_people)
        dosages = np.empty((len(wanted), self.n_people if chosen is None else len(chosen)), np.float32)
        for number, storage, places, local in self._pieces(wanted):
            file, columns = self._files[number], self._columns(number, chosen)
            decoded = file.dosages(local, storage)
            if columns is None:
                dosages[places] = decoded[:, : file.n_people]
            elif isinstance(places, slice):
                decoded.take(columns, axis=1, out=dosages[places], mode="clip")
            else:
                dosages[places] = decoded.take(columns, axis=1, mode="clip")
            if columns is not None and file.n_people < self.n_people:
                dosages[np.ix_(np.r_[places], columns < 0)] = np.nan
        if males is not None:
            male = males if chosen is None else males[chosen]
            for place in np.flatnonzero(self._haploid[wanted]):
                row = dosages[place]
                row[male & (row == 1)] = np.nan
        return dosages

    def read_packed(self, rows: ArrayLike) -> Bytes:
        """Everyone's hard calls (rows, ceil(people / 4)) in .bed coding, with the effect allele as A1.

        Dosages are rounded. The bits that pad a row are zero.
        """
        wanted = _positions(rows, self.n_variants)
        packed = np.empty((len(wanted), calls.packed_width(self.n_people)), np.uint8)
        for number, storage, places, local in self._pieces(wanted):
            file, columns = self._files[number], self._columns(number, None)
            if storage == Storage.NONE:
                packed[places] = calls.MISSING_BYTE
            elif storage == Storage.PACKED and columns is None:
                packed[places] = file.fetch(local, storage)
            else:
                counts = file.counts(local, storage)
                if columns is not None:
                    counts = counts.take(columns, axis=1)
                    counts[:, columns < 0] = -1
                packed[places] = calls.pack(counts)
        packed[:, -1] &= 0xFF >> 2 * (-self.n_people % 4)
        return packed

    def blocks(self, rows: NDArray[Any]) -> Iterator[slice]:
        """Slices that cut `rows` into blocks of about 16 MB of floats."""
        size = calls.rows_per_block(self.n_people)
        for start in range(0, len(rows), size):
            yield slice(start, min(start + size, len(rows)))

    @cached_property
    def _aligned(self) -> tuple[pd.DataFrame, list[Ints | None]]:
        return align_people([(file.name, frames.load_frame(file.index, "people")) for file in self._files])

    @cached_property
    def _haploid(self) -> Bools:
        tables = (frames.load_frame(file.index, "variants", ["haploid"]) for file in self._files)
        return np.concatenate([table["haploid"].to_numpy() for table in tables])

    @cached_property
    def _groups(self) -> Ints:
        """For each row, a code for its file and storage."""
        codes = [file.storage + np.int32(len(Storage) * number) for number, file in enumerate(self._files)]
        return np.concatenate(codes)

    def _columns(self, number: int, chosen: Ints | None) -> Ints | None:
        """Where the chosen people are in that file: -1 if absent, None if they are its people in order."""
        columns = self._aligned[1][number] if len(self._files) > 1 else None
        if columns is None or chosen is None:
            return chosen if columns is None else columns
        return columns[chosen]

    def _pieces(self, rows: Ints) -> Iterator[tuple[int, Storage, slice | Ints, Ints]]:
        """Cut `rows` into small pieces of one file and storage: those two, places in `rows`, rows in the file."""
        groups = self._groups[rows]
        size = max(1, _CACHED_CALLS // self.n_people)
        for group in np.unique(groups).tolist():
            number, storage = divmod(group, len(Storage))
            members = np.flatnonzero(groups == group)
            for start in range(0, len(members), size):
                places = members[start : start + size]
                local = rows[places] - self._starts[number]
                adjacent = places[-1] - places[0] == len(places) - 1
                yield (
                    number,
                    Storage(storage),
                    slice(places[0], places[-1] + 1) if adjacent else places,
                    local,
                )


def join_variants(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The variants of several files as one frame of plain text, with repeats across files marked."""
    plain = [table.astype(dict.fromkeys(table.select_dtypes("category"), "str")) for table in tables]
    variants = pd.concat(plain, ignore_index=True)
    chromosomes = [name for table in tables for name in table["chrom"].unique()]
    if len(set(chromosomes)) < len(chromosomes):
        variants.loc[find_duplicates(variants), "status"] = DUPLICATE
    return variants


def _positions(selection: ArrayLike, size: int) -> Ints:
    values = np.asarray(selection)
    if values.dtype == bool and len(values) == size:
        return np.flatnonzero(values)
    if values.size and (values.dtype.kind not in "iu" or values.min() < 0 or values.max() >= size):
        raise IndexError(f"expected positions from 0 to {size - 1}, or a mask of length {size}")
    return values.astype(np.intp, copy=False)
