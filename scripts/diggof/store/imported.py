"""One imported genotype file: an index (.npz) of its people and variants, and the rows that it points to."""

import json
import os
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from diggof.arrays import Bools, Ints
from diggof.io import npz
from diggof.io.genotypes import calls
from diggof.io.genotypes.calls import Bytes, CallWriter, Storage
from diggof.io.genotypes.filesets import cut_off


def save_index(
    index: str | Path,
    name: str,
    people: pd.DataFrame,
    variants: pd.DataFrame,
    contigs: dict[str, int],
    writer: CallWriter,
) -> None:
    """Write the index of the rows that went to `writer`."""
    facts = {
        "name": name,
        "n_people": len(people),
        "n_variants": len(variants),
        "contigs": contigs,
        "bed": writer.bed and str(writer.bed),
        "bed_from_run": writer.bed and os.path.relpath(writer.bed.parent.resolve() / writer.bed.name),
        "ploidy_unknown": bool(writer.ploidy and writer.ploidy.unstated),
    }
    npz.save(
        index,
        people=people,
        variants=variants,
        storage=np.frombuffer(writer.storage, np.uint8),
        facts=np.frombuffer(json.dumps(facts).encode(), np.uint8),
    )


class ImportedFile:
    """Opening one reads only its counts; the rest is loaded when first used."""

    def __init__(self, index: Path) -> None:
        self.index = index
        facts = json.loads(npz.load_array(index, "facts").tobytes())
        self.name: str = facts["name"]
        self.n_people: int = facts["n_people"]
        self.n_variants: int = facts["n_variants"]
        self.contigs: dict[str, int] = facts["contigs"]
        self.ploidy_unknown: bool = facts["ploidy_unknown"]
        # A step names the index from the results folder, which may have moved along with the .bed.
        self.path = Path(facts["bed" if index.is_absolute() else "bed_from_run"] or index.with_suffix(".calls"))
        self.first_byte = calls.BED_HEADER_BYTES if facts["bed"] else 0
        self.row_bytes = np.array([0, calls.packed_width(self.n_people), 2 * self.n_people])

    @cached_property
    def storage(self) -> Bytes:
        return npz.load_array(self.index, "storage")

    @cached_property
    def haploid(self) -> Bools:
        return npz.load_frame(self.index, "variants", ["haploid"])["haploid"].to_numpy()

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

    def width(self, storage: Storage) -> int:
        """The columns that `dosages` fills. Those past this file's people are padding."""
        return 4 * calls.packed_width(self.n_people) if storage == Storage.PACKED else self.n_people

    def dosages(self, rows: Ints, storage: Storage, out: NDArray[np.float32]) -> None:
        """Rows that are all kept as `storage`, as floats, in `out`: C-ordered (rows, width)."""
        if storage == Storage.NONE:
            out[:] = np.nan
        elif storage == Storage.PACKED:
            calls.unpack(self.fetch(rows, storage), out)
        else:
            calls.steps_to_dosages(self.fetch(rows, storage).view("<u2"), out)

    def counts(self, rows: Ints, storage: Storage) -> calls.Counts:
        """Rows that are all kept as `storage`, as hard calls (rows, this file's people), 3 where missing."""
        data = self.fetch(rows, storage)
        if storage == Storage.PACKED:
            return calls.unpack_counts(data)[:, : self.n_people]
        return calls.steps_to_counts(data.view("<u2"))
