"""The weights that a file gives to variants."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.genome.variant_index import VariantIndex
from diggof.io.annotation.layouts import Layout
from diggof.io.annotation.numbers import highest, listed_numbers
from diggof.io.genes.sets import Sets
from diggof.io.tables.reader import Table
from diggof.io.tables.values import show
from diggof.settings import GroupSettings

log = logging.getLogger(__name__)

_FIX = "A weight is a number of 0 or more, or NA if it is missing."


class WeightSource:
    """Where the weights are: in `column` of the annotations, or `in_sets`. `name` is that file's, if there is one."""

    def __init__(self, settings: GroupSettings, sets: Sets, annotations: Layout | None) -> None:
        chosen, sets_name = settings.weights, Path(settings.sets or "").name
        usual = annotations.header.find("weight") if annotations else None
        self.in_sets = chosen.from_sets and bool(sets.weights)
        self.column = usual if chosen.from_sets and not self.in_sets else None
        if chosen.column:
            if annotations is None:
                raise InputError(f'`weights` names the column "{chosen.column}". Set `annotations` to its table.')
            self.column = annotations.header.index(chosen.column)
        if self.in_sets and sets.bad_weight:
            raise InputError(f"{sets_name} {sets.bad_weight}. {_FIX}")
        if chosen.from_sets and not self.in_sets and self.column is None:
            raise InputError(
                "`weights` is `from_sets`, but no file holds weights. Give SAIGE's set file with `weight` lines, a "
                'table of sets with a column "weight", or regenie\'s annotation file with a weight after each label.'
            )
        annotations_name = Path(settings.annotations or "").name
        self.name = sets_name if self.in_sets else "" if self.column is None else annotations_name
        in_regenie = annotations and annotations.is_regenie and usual is not None
        for name, has_weights in ((sets_name, sets.weights), (annotations_name, in_regenie)):
            if has_weights and not self.name:
                log.warning(f"{name} has weights, which are not used. To use them, set `weights: from_sets`.")

    def completed(self, weights: Floats, owners: Ints, rows: Ints, index: VariantIndex) -> Floats:
        """A variant with no weight takes the median of those in its group; failing any, of those in all groups."""
        missing = np.isnan(weights)
        if not (weights > 0).any():
            raise InputError(
                f"{self.name} gives no variant in a gene or set a weight above 0. Check `weights`, and that "
                f"the file names variants as the genotypes do: {show(index.examples())}."
            )
        if not missing.any():
            return weights
        lacking = np.unique(rows[missing])
        log.warning(
            f"{self.name} has no weight for {len(lacking):,} of the {len(np.unique(rows)):,} variants in genes or "
            f"sets, such as {show(index.keys(lacking[:3]))}. Each takes the median weight of its gene or set."
        )
        medians = pd.Series(weights).groupby(owners).transform("median").fillna(np.nanmedian(weights))
        return np.where(missing, medians, weights)


def read_weights(table: Table, column: int) -> Floats:
    """Each row's weight, NaN where missing. Of several in a cell, the highest counts."""
    rows, values = listed_numbers(table, column, _FIX)
    for row in rows[values < 0][:1]:
        raise table.fault(column, row, f"{_FIX} For CADD, name the PHRED score and not the raw one.")
    return highest(rows, values, len(table))
