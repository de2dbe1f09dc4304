"""From a trait and its covariates to the people analysed and their null models."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from diggof.arrays import Floats
from diggof.errors import InputError
from diggof.io.lists import find_variants
from diggof.io.samples import Trait
from diggof.io.store import Genotypes
from diggof.model.glm import Fit, fit_glm
from diggof.model.null_model import TraitModel

log = logging.getLogger(__name__)

_FEW_PEOPLE = 30
_HEAVY_TAILS = 10  # kurtosis of the residuals; the normal's is 3


@dataclass(frozen=True)
class FittedTrait:
    model: TraitModel
    estimates: pd.DataFrame  # term, estimate, se
    people: pd.DataFrame  # FID, IID, status
    summary: dict[str, Any]  # the trait's entry in run.json


def fit_trait(
    name: str, trait: Trait, transform: str, covariates: pd.DataFrame, people: pd.DataFrame, *, x_linked: bool
) -> FittedTrait:
    """Fit the people who passed QC and have every value. All arguments cover the same `people`.

    With `x_linked`, a second model adds sex to the covariates, for X outside the pseudo-autosomal regions.
    """
    status = complete_people(name, trait, covariates, people["status"])
    kept = np.flatnonzero(status == "ok")
    y, covariates = trait.values[kept], covariates.iloc[kept]
    if transform == "rank_normal":
        if trait.kind != "continuous":
            raise InputError(f'trait "{name}" is {trait.kind}. Only a continuous trait takes a transform.')
        y = special.ndtri((pd.Series(y).rank().to_numpy() - 0.5) / len(y))
    sex = people["sex"].to_numpy()
    try:
        fit = with_sex = fit_glm(y, trait.kind, covariates)
        if x_linked:
            with_sex = fit_glm(y, trait.kind, covariates.assign(**{"sex (for X)": pd.Categorical(sex[kept])}))
    except InputError as error:
        raise InputError(f'trait "{name}": {error}') from None
    _warn(name, trait.kind, y, fit)
    n_cases = int(y.sum()) if trait.kind == "binary" else None
    summary = {
        "kind": trait.kind,
        "n_people": len(y),
        "n_cases": n_cases,
        "n_controls": None if n_cases is None else len(y) - n_cases,
        "covariates": list(covariates.columns),
        "dropped": status[(status != "ok") & (people["status"] == "ok")].value_counts().to_dict(),
    }
    model = TraitModel(kept, sex == 1, fit.model, with_sex.model)
    return FittedTrait(model, fit.estimates, people[["FID", "IID"]].assign(status=status), summary)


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


def _warn(name: str, kind: str, y: Floats, fit: Fit) -> None:
    if fit.redundant:
        log.warning(
            f'Trait "{name}": these covariates are constant or collinear with earlier ones, and were left '
            f"out, which changes no p-value: {', '.join(fit.redundant)}."
        )
    informative = fit.model.informative
    if fit.separated:
        log.warning(
            f'Trait "{name}" shows separation: it is settled by {", ".join(fit.separated)} for '
            f"{np.count_nonzero(~informative)} people, who therefore carry no information."
        )
    y = y[informative]
    fewest, who = (min(y.sum(), len(y) - y.sum()), "cases or controls") if kind == "binary" else (len(y), "people")
    if fewest < _FEW_PEOPLE:
        log.warning(f'Trait "{name}" has only {fewest:.0f} {who}, so its p-values are rough.')
    pearson = fit.model.residuals[informative] / fit.model.root_weights[informative]
    kurtosis = np.mean(pearson**4) / np.mean(pearson**2) ** 2
    if kind != "binary" and kurtosis > _HEAVY_TAILS:
        log.warning(
            f'Trait "{name}" has outliers or heavy tails (kurtosis {kurtosis:.0f}), so uncommon variants may '
            "get p-values that are too small. Check its values, or set `{type: continuous, transform: "
            "rank_normal}` for it."
        )
