"""Writing hard calls as a bgzipped VCF."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from pysam import BGZFile

from diggof.arrays import Ints

_CALLS = np.array([b"\t0/0", b"\t0/1", b"\t1/1", b"\t./."])  # by copies of ALT; the last is index -1, missing
_COLUMNS = ("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT")


def write_vcf(
    path: Path,
    people: Sequence[str],
    contigs: Sequence[str],
    blocks: Iterable[tuple[pd.DataFrame, Ints]],
    *,
    source: str,
) -> None:
    """Write blocks of variants (chrom, pos, id, ref, alt) and their calls (variants, people).

    A call is the number of `alt` alleles, or -1 if missing. `source` goes in the header.
    """
    header = [
        "##fileformat=VCFv4.2",
        f"##source={source}",
        *(f"##contig=<ID={name}>" for name in contigs),
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        "\t".join([*_COLUMNS, *people]),
    ]
    with BGZFile(str(path), "wb", None) as file:
        file.write("".join(f"{line}\n" for line in header).encode())
        for variants, calls in blocks:
            rows = variants[["chrom", "pos", "id", "ref", "alt"]].itertuples(index=False)
            for fields, row in zip(rows, calls, strict=True):
                start = "\t".join([*map(str, fields), ".", "PASS", ".", "GT"])
                file.write(start.encode() + _CALLS[row].tobytes() + b"\n")
