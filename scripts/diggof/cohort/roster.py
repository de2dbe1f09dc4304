"""What QC needs to know from the sample table."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.io.samples import read_samples

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Roster:
    """Arrays over the genotyped people. Hardy-Weinberg equilibrium is tested in `controls`."""

    in_table: Bools
    sex: Ints
    controls: Bools
    binary_traits: Sequence[Floats] = ()
    without_genotypes: Sequence[str] = ()


def everyone(people: pd.DataFrame) -> Roster:
    """The roster of a cohort that has no sample table, such as an LD panel."""
    return Roster(np.ones(len(people), dtype=bool), people["sex"].to_numpy(), np.ones(len(people), dtype=bool))


def read_roster(
    path: str | Path | None,
    people: pd.DataFrame,
    *,
    id_column: str | None,
    sex_column: str | None,
    traits: dict[str, dict[str, Any]],
    single_trait: bool,
) -> Roster:
    """Sex is the table's, else the genotype files'. The controls are everyone, unless the one trait is binary."""
    if path is None:
        return everyone(people)
    columns = [*traits, sex_column] if sex_column else [*traits]
    table = read_samples(path, people, id_column=id_column, columns=columns)
    stated = table.sex(sex_column)
    sex = np.where(stated > 0, stated, people["sex"]).astype(np.int8)
    parsed = [table.trait(name, spec) for name, spec in traits.items()]
    binary = [trait.values for trait in parsed if trait.kind == "binary"]
    controls = table.found
    if single_trait and binary:
        controls = binary[0] == 0
        log.info("Hardy-Weinberg equilibrium is tested in the controls of %s.", *traits)
    return Roster(table.found, sex, controls, binary, table.unmatched)
