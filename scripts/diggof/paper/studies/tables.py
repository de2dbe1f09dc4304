"""From the batches of cells to the table behind each figure."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from diggof.io import npz
from diggof.io.tables.tsv import write_table
from diggof.paper.figures.plots import FIGURES, study_of


def write_numbers(batches: Sequence[str], out: Mapping[str, Path]) -> None:
    """Write each table, or each figure's numbers, to its path in `out`."""
    homes = {key: path for path in batches for key in npz.names(path)}
    for name, path in out.items():
        study = study_of(name)
        keys = [f"{study}.{number}" for number in range(sum(key.startswith(f"{study}.") for key in homes))]
        table = pd.concat([npz.load_frame(homes[key], key) for key in keys], ignore_index=True)
        plot = FIGURES.get(name)
        for column, values in plot.keep.items() if plot else ():
            table = table[table[column].isin(values)]
        write_table(labelled(table, simulated=plot is None or plot.simulated), path)


def labelled(table: pd.DataFrame, *, simulated: bool) -> pd.DataFrame:
    """`table`, with a last column that says so if it is of simulated data."""
    return table.assign(data="simulated") if simulated else table
