"""A result table in bgzip form, with its tabix index."""

from pathlib import Path
from typing import Any

import pandas as pd
import pysam

from diggof.io.tables.tsv import encode_table

_LARGEST_TBI_POSITION = 2**29
_MODE: Any = "wb2"  # htslib reads the digit as the level: a fifth of the default's time, for a sixth more room


def write_indexed(table: pd.DataFrame, path: Path, index: Path) -> None:
    """Write a table that starts with chrom and pos, and is sorted by them."""
    pysam.set_verbosity(0)  # htslib remarks on position 0, which it indexes all the same
    with pysam.BGZFile(str(path), _MODE, None) as file:
        for piece in encode_table(table):
            file.write(piece)
    csi = bool((table["pos"] >= _LARGEST_TBI_POSITION).any())  # htslib knows the kinds apart by content
    pysam.tabix_index(str(path), seq_col=0, start_col=1, end_col=1, line_skip=1, index=str(index), csi=csi)
