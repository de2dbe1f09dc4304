"""The design matrix of the null model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from diggof.arrays import Floats

_COLLINEAR = 1e-7  # share of a column's length left after the columns before it, as in R's lm


@dataclass(frozen=True)
class Design:
    """Linearly independent columns: the intercept, then covariates centred and divided by their spread."""

    matrix: Floats  # (people, terms)
    terms: list[str]
    sources: list[str]  # the covariate behind each term
    centres: Floats
    spreads: Floats
    redundant: list[str]  # terms left out as constant or collinear


def build_design(covariates: pd.DataFrame) -> Design:
    """Turn complete covariates into columns. Each category but the first gets an indicator."""
    n = len(covariates)
    kept = [("intercept", "intercept", np.ones(n), 0.0, 1.0)]
    basis = np.ones((1, n)) / np.sqrt(n)
    redundant = []
    for term, source, values in _columns(covariates):
        centre, spread = values.mean(), values.std()
        if spread <= 1e-12 * abs(centre):
            redundant.append(term)
            continue
        rest = column = (values - centre) / spread
        for _ in range(2):  # once more removes what rounding left
            rest = rest - (basis @ rest) @ basis
        length = np.linalg.norm(rest)
        if length < _COLLINEAR * np.sqrt(n):
            redundant.append(term)
            continue
        basis = np.vstack([basis, rest / length])
        kept.append((term, source, column, centre, spread))
    terms, sources, columns, centres, spreads = map(list, zip(*kept, strict=True))
    return Design(np.column_stack(columns), terms, sources, np.array(centres), np.array(spreads), redundant)


def _columns(covariates: pd.DataFrame) -> list[tuple[str, str, Floats]]:
    columns = []
    for name, values in covariates.items():
        if not isinstance(values.dtype, pd.CategoricalDtype):
            columns.append((name, name, values.to_numpy(dtype=float)))
            continue
        levels = values.cat.remove_unused_categories().cat.categories
        for level in levels[1:] if len(levels) > 1 else levels:
            columns.append((f"{name}={level}", name, (values == level).to_numpy(dtype=float)))
    return columns
