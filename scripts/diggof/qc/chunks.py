"""QC's two passes over all calls, where jobs share them by chunks of variants.

`count_missing` for each chunk, then `screen_people` once, then `measure_chunk` for each chunk. They compute only
what QC would by itself, and say nothing: QC repeats the quick steps between the passes, and does the reporting.
"""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from diggof.arrays import Ints
from diggof.io import npz
from diggof.io.genotypes.calls import Chunk
from diggof.qc.run import Passes, QcRun
from diggof.qc.variants import measure_variants
from diggof.store.genotypes import Genotypes


def count_missing(run: QcRun, chromosomes: Sequence[str], chunk: Chunk, path: str | Path) -> None:
    """Save each person's missing calls in one chunk of the variants that the lists leave."""
    rows, _ = run.apply_lists(chromosomes)
    npz.save(path, missing=run.count_missing(_own(rows, chunk)))


def screen_people(run: QcRun, chromosomes: Sequence[str], path: str | Path) -> None:
    """Save the rows to measure, the people who are called well enough, and their sex."""
    rows, *_ = run.start(chromosomes)
    npz.save(path, rows=rows, kept=run.people.ok, sex=run.sex)


def measure_chunk(genotypes: Genotypes, screened: str | Path, chunk: Chunk, path: str | Path) -> None:
    """Save `measure_variants` of one chunk, among the people of `screen_people`."""
    rows, kept, sex = (npz.load_array(screened, name) for name in ("rows", "kept", "sex"))
    npz.save(path, measures=measure_variants(genotypes, _own(rows, chunk), kept, sex).reset_index(names="row"))


def load_passes(missing: Sequence[str | Path], measures: Sequence[str | Path] = ()) -> Passes:
    """The sum of the files of `count_missing`, and the join of those of `measure_chunk`. Both may be empty."""
    counts = [npz.load_array(path, "missing") for path in missing]
    table: pd.DataFrame | None = None
    if measures:
        table = npz.join(npz.load_frame(path, "measures") for path in measures).set_index("row").rename_axis(None)
    return Passes(sum(counts[1:], counts[0]) if counts else None, table)


def _own(rows: Ints, chunk: Chunk) -> Ints:
    return rows[slice(*chunk.span(len(rows)))]
