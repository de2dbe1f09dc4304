"""Imported genotypes, read by row. Needs only numpy and pandas."""

import threading
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from diggof.arrays import Bools, Ints
from diggof.io import npz
from diggof.io.genotypes import calls
from diggof.io.genotypes.calls import Bytes, Storage
from diggof.io.genotypes.people import align_people
from diggof.io.genotypes.variants import check_variant_count, find_duplicates, variant_keys
from diggof.status import Status
from diggof.store.imported import ImportedFile

__all__ = ["Genotypes", "join_variants", "variant_keys"]

_ROWS_THAT_SHOW_SCALE = 1000


class Genotypes:
    """The imported files of one cohort as one matrix, a row per variant and a column per person.

    Rows follow the files in the order given. People are aligned by ID; one who is absent from a file has
    missing calls there. Tables are loaded when first used. Passes over many rows use `threads`.
    """

    def __init__(self, indexes: Sequence[str | Path], threads: int = 1) -> None:
        self.threads = threads
        self._files = [ImportedFile(Path(index)) for index in indexes]
        self._starts = np.cumsum([0, *(file.n_variants for file in self._files)])
        self.n_variants = int(self._starts[-1])
        self.contigs = {name: length for file in self._files for name, length in file.contigs.items()}
        self._halving: dict[tuple[int, bytes], bool] = {}
        self._scratch = threading.local()
        check_variant_count("The list of genotype files", self.n_variants)

    @cached_property
    def people(self) -> pd.DataFrame:
        """FID, IID, sex (0 unknown, 1 male, 2 female)."""
        return self._aligned[0] if len(self._files) > 1 else npz.load_frame(self._files[0].index, "people")

    @cached_property
    def n_people(self) -> int:
        """The length of `people`."""
        return len(self.people) if len(self._files) > 1 else self._files[0].n_people

    @cached_property
    def variants(self) -> pd.DataFrame:
        """chrom, pos, id, effect_allele (the counted one), other_allele, haploid (X outside the PARs), status."""
        return join_variants([npz.load_frame(file.index, "variants") for file in self._files])

    @cached_property
    def fractional(self) -> Bools:
        """For each row, whether any genotype is not a whole number."""
        return np.concatenate([file.storage == Storage.DOSAGE for file in self._files])

    @cached_property
    def plain_calls(self) -> Bools:
        """For each row, whether `read_packed` gives all that `read` needs."""
        return np.concatenate(
            [(file.storage == Storage.PACKED) & ~(file.haploid & file.ploidy_unknown) for file in self._files]
        )

    @cached_property
    def has_dosages(self) -> bool:
        """Whether any row is fractional."""
        return bool(self.fractional.any())

    def read(self, rows: ArrayLike, people: ArrayLike | None = None, males: Bools | None = None) -> NDArray[np.float32]:
        """Dosages of the effect allele (rows, people) in 0..2, NaN where missing.

        `people` is positions in `self.people`, or a mask over it; the default is everyone. `males` is a mask
        over `self.people`: on X outside the PARs, their heterozygous calls become missing.
        """
        wanted = _positions(rows, self.n_variants)
        chosen = self._chosen(people)
        dosages = np.empty((len(wanted), self.n_people if chosen is None else len(chosen)), np.float32)
        for number, storage, places, local in self._pieces(wanted, calls.CACHED_CALLS):
            if isinstance(places, slice):
                self._decode(number, storage, local, chosen, dosages[places])
            else:
                piece = np.empty((len(places), dosages.shape[1]), np.float32)
                self._decode(number, storage, local, chosen, piece)
                dosages[places] = piece
        if males is not None and (haploid := self.haploid[wanted]).any():
            male = males if chosen is None else males[chosen]
            for place in np.flatnonzero(haploid):
                row = dosages[place]
                if self._halves_males(wanted[place], males):
                    row[male] = np.minimum(2 * row[male], 2)
                row[male & (row == 1)] = np.nan
        return dosages

    def read_packed(self, rows: ArrayLike, multiple: int = 1) -> Bytes:
        """Everyone's hard calls (rows, ceil(people / 4)) in .bed coding, with the effect allele as A1.

        Dosages are rounded. Zero bits pad each row to a `multiple` of bytes.
        """
        wanted = _positions(rows, self.n_variants)
        width = calls.packed_width(self.n_people)
        padded = np.empty((len(wanted), width + -width % multiple), np.uint8)
        packed, padded[:, width:] = padded[:, :width], 0
        for number, storage, places, local in self._pieces(wanted, 8 * calls.CACHED_CALLS):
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
        return padded

    def blocks(self, rows: NDArray[Any]) -> Iterator[slice]:
        """Slices that cut `rows` into blocks of about 16 MB of floats."""
        size = calls.rows_per_block(self.n_people)
        for start in range(0, len(rows), size):
            yield slice(start, min(start + size, len(rows)))

    @cached_property
    def _aligned(self) -> tuple[pd.DataFrame, list[Ints | None]]:
        return align_people([(file.name, npz.load_frame(file.index, "people")) for file in self._files])

    @cached_property
    def haploid(self) -> Bools:
        """For each row, whether it lies on X outside the PARs."""
        return np.concatenate([file.haploid for file in self._files])

    @cached_property
    def _groups(self) -> Ints:
        """For each row, a code for its file and storage."""
        codes = [file.storage + np.int32(len(Storage) * number) for number, file in enumerate(self._files)]
        return np.concatenate(codes)

    @cached_property
    def _everyone(self) -> Ints:
        return np.arange(self.n_people)

    def _chosen(self, people: ArrayLike | None) -> Ints | None:
        """Positions, or None for everyone in order, who need no picking out."""
        if people is None:
            return None
        values = np.asarray(people)
        if values.dtype != bool and np.array_equal(values, self._everyone):
            return None
        return _positions(values, self.n_people)

    def _decode(self, number: int, storage: Storage, rows: Ints, chosen: Ints | None, out: NDArray[np.float32]) -> None:
        """Fill `out` with the chosen people's dosages at rows of one file and storage."""
        file, columns = self._files[number], self._columns(number, chosen)
        if columns is None and file.width(storage) == file.n_people:
            file.dosages(rows, storage, out)
            return
        # Fresh memory costs more than the decoding, so this is kept from one piece to the next.
        size = len(rows) * file.width(storage)
        if len(getattr(self._scratch, "floats", ())) < size:
            self._scratch.floats = np.empty(size, np.float32)
        decoded = self._scratch.floats[:size].reshape(len(rows), -1)
        file.dosages(rows, storage, decoded)
        if columns is None:
            out[:] = decoded[:, : file.n_people]
            return
        decoded.take(columns, axis=1, out=out, mode="wrap")
        if file.n_people < self.n_people:
            out[:, columns < 0] = np.nan

    def _halves_males(self, row: int, males: Bools) -> bool:
        """Whether the row's file, not saying who is haploid, has males' dosages on X running from 0 to 1."""
        number = int(self._starts.searchsorted(row, side="right")) - 1
        if not self._files[number].ploidy_unknown:
            return False
        key = (number, males.tobytes())
        if key not in self._halving:
            rows = self._starts[number] + np.flatnonzero(self._files[number].haploid)
            rows = rows[:: -(-len(rows) // _ROWS_THAT_SHOW_SCALE)]
            self._halving[key] = not any((self.read(rows[block], males) > 1).any() for block in self.blocks(rows))
        return self._halving[key]

    def _columns(self, number: int, chosen: Ints | None) -> Ints | None:
        """Where the chosen people are in that file: -1 if absent, None if they are its people in order."""
        columns = self._aligned[1][number] if len(self._files) > 1 else None
        if columns is None or chosen is None:
            return chosen if columns is None else columns
        return columns[chosen]

    def _pieces(self, rows: Ints, n_calls: int) -> Iterator[tuple[int, Storage, slice | Ints, Ints]]:
        """Cut `rows` into pieces of one file and storage: those two, places in `rows`, rows in the file."""
        groups = self._groups[rows]
        size = max(1, n_calls // self.n_people)
        for group in set(groups.tolist()):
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
        variants.loc[find_duplicates(variants), "status"] = Status.DUPLICATE
    return variants


def _positions(selection: ArrayLike, size: int) -> Ints:
    values = np.asarray(selection)
    if values.dtype == bool and len(values) == size:
        return np.flatnonzero(values)
    if values.size and (values.dtype.kind not in "iu" or values.min() < 0 or values.max() >= size):
        raise IndexError(f"expected positions from 0 to {size - 1}, or a mask of length {size}")
    return values.astype(np.intp, copy=False)
