"""A result table in bgzip form, with its tabix index."""

from pathlib import Path

import pandas as pd
import pysam

from diggof.io.tables.tsv import encode_table

_LARGEST_TBI_POSITION = 2**29


def write_indexed(table: pd.DataFrame, path: Path, index: Path) -> None:
    """Write a table that starts with chrom and pos, and is sorted by them."""
    pysam.set_verbosity(0)  # htslib remarks on position 0, which it indexes all the same
    with pysam.BGZFile(str(path), "wb2", None) as file:  # level 2: a fifth of the time, a sixth more room
        for piece in encode_table(table):
            file.write(piece)
    csi = bool((table["pos"] >= _LARGEST_TBI_POSITION).any())  # htslib knows the kinds apart by content
    pysam.tabix_index(str(path), seq_col=0, start_col=1, end_col=1, line_skip=1, index=str(index), csi=csi)
