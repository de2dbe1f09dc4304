"""Who is analysed for a trait, and with which covariates."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats
from diggof.errors import InputError
from diggof.io.conditioning import condition_files
from diggof.io.genotypes.variants import variant_keys
from diggof.io.lists import find_variants, listed_variants
from diggof.io.samples.traits import Trait
from diggof.status import Status
from diggof.store.genotypes import Genotypes
from diggof.wording import a_few

log = logging.getLogger(__name__)


def complete_people(name: str, trait: Trait, covariates: pd.DataFrame, status: pd.Series) -> pd.Series:
    """`status`, with the first value that each remaining person lacks. Stops if the rest cannot be tested."""
    status = status.astype("str")
    kept = (status == Status.OK).to_numpy()
    gaps = [("trait", np.isnan(trait.values)), *((name, own.isna().to_numpy()) for name, own in covariates.items())]
    for column, lacking in gaps:
        if (lost := kept & lacking).any():
            status[lost], kept = f"missing {column}", kept & ~lost
    y = trait.values[kept]
    survival = trait.kind == "survival"
    if len(y) == 0 or (not y.any() if survival else np.ptp(y) == 0):
        fault = "has no events" if survival else "does not vary"
        reasons = ", ".join(f"{n} {reason}" for reason, n in status[status != Status.OK].value_counts().items())
        raise InputError(
            f'trait "{name}" {fault} among the {len(y)} people left (dropped: {reasons or "nobody"}). '
            "Relax `qc`, or remove a covariate that many people lack."
        )
    return status


def join_covariates(table: pd.DataFrame, pcs: Floats, dosages: Mapping[str, Floats]) -> pd.DataFrame:
    """The table's covariates, the PCs and the variants to condition on, as columns with distinct names."""
    columns = {name: values.array for name, values in table.items()}
    for name, values in ({f"PC{k + 1}": pc for k, pc in enumerate(pcs.T)} | dict(dosages)).items():
        columns[f"{name} (from genotypes)" if name in table else name] = values
    return pd.DataFrame(columns, index=pd.RangeIndex(len(pcs)))


def find_conditioned(entries: Sequence[str], variants: pd.DataFrame) -> dict[str, int]:
    """The name and row of each variant that `condition_on` gives, by itself or in a file."""
    files = condition_files(entries)
    names = [entry for entry in entries if entry not in files]
    found = dict(zip(names, find_variants(names, variants).tolist(), strict=True))
    for name, row in found.items():
        if row < 0:
            raise InputError(
                f'`condition_on` lists "{name}", which is neither in the genotypes nor a file. '
                "Give a variant's ID, chrom:pos:allele:allele, or the path of a list of variants."
            )
    for path in files:
        rows = np.flatnonzero(listed_variants(path, variants) & (variants["status"] != Status.DUPLICATE).to_numpy())
        listed = variants.iloc[np.setdiff1d(rows, list(found.values()))]
        ids = listed["id"].astype("str")
        unclear = ids.isin([".", *found]) | ids.duplicated(keep=False)
        found.update(zip(ids.mask(unclear, variant_keys(listed)), listed.index.tolist(), strict=True))
    return found


def conditioned_dosages(
    entries: Sequence[str], genotypes: Genotypes, males: Bools, eligible: Bools, trait: str
) -> dict[str, Floats]:
    """The dosages of each variant in `condition_on`. The `eligible` people have every other value of the model.

    Missing calls stay missing, so those people leave the model. Were the calls filled in, a variant in LD
    would keep its signal among them, and pass for an independent one.
    """
    if not entries:
        return {}
    found = find_conditioned(entries, genotypes.variants)
    block = genotypes.read(list(found.values()), males=males).astype(float)
    uncalled, costs = np.isnan(block[:, eligible]), []
    for name, lacking in zip(found, uncalled, strict=True):
        if lacking.size and lacking.all():
            raise InputError(f'`condition_on` lists "{name}", which has no calls to adjust for. Remove it.')
        if lacking.any():
            costs.append(f"{name} ({lacking.sum():,})")
    if costs:
        log.warning(
            f'Trait "{trait}": {uncalled.any(axis=0).sum():,} of {eligible.sum():,} people were left out, as they '
            f"have no call at a variant in `condition_on`: {a_few(costs)}. To keep them, condition on imputed "
            "dosages or on a better called variant in strong LD."
        )
    return dict(zip(found, block, strict=True))
