"""Writing PLINK 1 filesets."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Ints
from diggof.io.genotypes.calls import pack

_MAGIC = b"\x6c\x1b\x01"


def write_fam(path: Path, people: pd.DataFrame) -> None:
    """Write unrelated `people` (IID, and sex as 0, 1 or 2), with no phenotype."""
    rows = zip(people["IID"], people["sex"], strict=True)
    path.write_text("".join(f"{name}\t{name}\t0\t0\t{sex}\t-9\n" for name, sex in rows), encoding="utf-8")


def write_bed(bed: Path, bim: Path, blocks: Iterable[tuple[pd.DataFrame, Ints]]) -> None:
    """Write blocks of variants (chrom, pos, id, ref, alt) and their calls (variants, people).

    A call is the number of `alt` alleles, or -1 if missing. `alt` becomes A1.
    """
    with bed.open("wb") as packed, bim.open("w", encoding="utf-8") as table:
        packed.write(_MAGIC)
        for variants, calls in blocks:
            packed.write(pack(calls.astype(np.int8)).tobytes())
            rows = variants[["chrom", "id", "pos", "alt", "ref"]].itertuples(index=False)
            table.writelines(f"{chrom}\t{name}\t0\t{pos}\t{alt}\t{ref}\n" for chrom, name, pos, alt, ref in rows)
