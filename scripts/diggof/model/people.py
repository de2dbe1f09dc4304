"""Who is analysed for a trait, and with which covariates."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from diggof.arrays import Floats
from diggof.errors import InputError
from diggof.io.lists import find_variants
from diggof.io.store import Genotypes
from diggof.io.traits import Trait


def complete_people(name: str, trait: Trait, covariates: pd.DataFrame, status: pd.Series) -> pd.Series:
    """`status`, with the first value that each remaining person lacks. Stops if the rest cannot be tested."""
    status = status.astype("str")
    status[(status == "ok") & np.isnan(trait.values)] = "missing trait"
    for column, values in covariates.items():
        status[(status == "ok") & values.isna().to_numpy()] = f"missing {column}"
    y = trait.values[(status == "ok").to_numpy()]
    if len(y) == 0 or np.ptp(y) == 0:
        reasons = ", ".join(f"{n} {reason}" for reason, n in status[status != "ok"].value_counts().items())
        raise InputError(
            f'trait "{name}" does not vary among the {len(y)} people left (dropped: {reasons or "nobody"}). '
            "Relax `qc`, or remove a covariate that many people lack."
        )
    return status


def join_covariates(table: pd.DataFrame, pcs: Floats, dosages: Mapping[str, Floats]) -> pd.DataFrame:
    """The table's covariates, the PCs and the variants to condition on, as columns with distinct names."""
    columns = {name: values.array for name, values in table.items()}
    for name, values in ({f"PC{k + 1}": pc for k, pc in enumerate(pcs.T)} | dict(dosages)).items():
        columns[f"{name} (from genotypes)" if name in table else name] = values
    return pd.DataFrame(columns, index=pd.RangeIndex(len(pcs)))


def find_conditioned(names: list[str], variants: pd.DataFrame) -> list[int]:
    """The row of each variant in `condition_on`."""
    rows = find_variants(names, variants).tolist()
    for name, row in zip(names, rows, strict=True):
        if row < 0:
            raise InputError(
                f'`condition_on` lists "{name}", which is not in the genotypes. '
                "Give its ID, or chrom:pos:allele:allele."
            )
    return rows


def conditioned_dosages(
    names: list[str], genotypes: Genotypes, people: pd.DataFrame, trait: Trait
) -> dict[str, Floats]:
    """Each listed variant's dosages, with missing calls at the mean of the people who have the trait."""
    if not names:
        return {}
    rows = np.array(find_conditioned(names, genotypes.variants))
    block = genotypes.read(rows, males=people["sex"].to_numpy() == 1).astype(float)
    analysed = (people["status"] == "ok").to_numpy() & ~np.isnan(trait.values)
    for name, dosages in zip(names, block, strict=True):
        if np.isnan(dosages[analysed]).all():
            raise InputError(f'`condition_on` lists "{name}", which has no calls to adjust for. Remove it.')
        dosages[np.isnan(dosages)] = np.nanmean(dosages[analysed])
    return dict(zip(names, block, strict=True))
