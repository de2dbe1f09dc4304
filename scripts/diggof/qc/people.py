"""What QC needs to know from the sample table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.io.samples.table import read_samples


@dataclass(frozen=True)
class Roster:
    """Arrays over the genotyped people. It holds no trait, as all traits share what QC makes of it."""

    in_table: Bools
    sex: Ints
    without_genotypes: Sequence[str] = ()


def everyone(people: pd.DataFrame) -> Roster:
    """The roster of a cohort that has no sample table, such as an LD panel."""
    return Roster(np.ones(len(people), dtype=bool), people["sex"].to_numpy())


def read_roster(
    paths: str | Path | Sequence[str], people: pd.DataFrame, *, id_column: str | None, sex_column: str | None
) -> Roster:
    """Sex is the table's, else the genotype files'."""
    if not paths:
        return everyone(people)
    table = read_samples(paths, people, id_column=id_column, columns=[sex_column] if sex_column else [])
    stated = table.sex(sex_column)
    return Roster(table.found, np.where(stated > 0, stated, people["sex"]).astype(np.int8), table.unmatched)
