"""From a trait and its covariates to its null models, with the warnings that they call for."""

import logging
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from diggof.arrays import Bools, Floats
from diggof.errors import InputError
from diggof.io.samples.traits import Trait
from diggof.model.diagonal import GlmNull
from diggof.model.glm import Fit
from diggof.model.interface import NullModel
from diggof.model.people import complete_people
from diggof.model.refit import Background, PlainTrait, Refit
from diggof.model.trait_model import GENERAL, WITH_SEX, TraitModel
from diggof.status import Status
from diggof.trait_types import TRAIT_TYPES

log = logging.getLogger(__name__)

_FEW_PEOPLE = 30
_HEAVY_TAILS = 10  # kurtosis of the residuals; the normal's is 3


@dataclass(frozen=True)
class FittedTrait:
    model: TraitModel[NullModel]
    estimates: pd.DataFrame  # term, estimate, se
    people: pd.DataFrame  # FID, IID, status
    summary: dict[str, Any]  # the trait's entry in run.json


def fit_trait(
    name: str,
    trait: Trait,
    transform: str,
    covariates: pd.DataFrame,
    people: pd.DataFrame,
    *,
    x_linked: bool,
    background: Background | None = None,
) -> FittedTrait:
    """Fit the people who passed QC and have every value. All arguments cover the same `people`.

    With `x_linked`, a second model adds sex to the covariates, for X outside the pseudo-autosomal regions.
    A `background` replaces these by a mixed model, or adds polygenic predictions to them.
    """
    status = complete_people(name, trait, covariates, people["status"])
    if background and background.unpredicted is not None:
        status = complete_people(name, trait, covariates, _without_unpredicted(name, status, background.unpredicted))
    kept = np.flatnonzero(status == Status.OK)
    y, covariates = trait.values[kept], covariates.iloc[kept]
    if transform == "rank_normal":
        y = special.ndtri((pd.Series(y).rank().to_numpy() - 0.5) / len(y))
    trait = Trait(trait.kind, y, None if trait.times is None else trait.times[kept])
    sex = people["sex"].to_numpy()
    with_sex = covariates.assign(**{"sex (for X)": pd.Categorical(sex[kept])}) if x_linked else None
    try:
        fit = fit_model(trait, covariates)
        if background:
            plain = PlainTrait(name, trait.kind, y, kept, covariates, with_sex, fit, partial(fit_model, trait))
            final = background.refit(plain)
        else:
            for_x = fit if with_sex is None else fit_model(trait, with_sex)
            final = Refit({GENERAL: fit.model, WITH_SEX: for_x.model}, fit.estimates, {})
    except InputError as error:
        raise InputError(f'trait "{name}": {error}') from None
    _warn(name, trait.kind, y, fit)
    n_cases = int(y.sum()) if trait.kind == "binary" else None
    summary = {
        "kind": trait.kind,
        "n_people": len(y),
        "n_cases": n_cases,
        "n_controls": None if n_cases is None else len(y) - n_cases,
        **({"n_events": int(y.sum())} if trait.kind == "survival" else {}),
        "covariates": list(covariates.columns),
        "dropped": status[(status != Status.OK) & (people["status"] == Status.OK)].value_counts().to_dict(),
    }
    model = TraitModel(kept, sex == 1, final.parts)
    return FittedTrait(model, final.estimates, people[["FID", "IID"]].assign(status=status), summary | final.summary)


def fit_model(trait: Trait, covariates: pd.DataFrame, offset: Floats | None = None) -> Fit[NullModel]:
    """The model of independent people for a trait with no missing value."""
    return import_module(TRAIT_TYPES[trait.kind].module).fit(trait, covariates, offset)


def _without_unpredicted(name: str, status: pd.Series, unpredicted: Bools) -> pd.Series:
    lost = (status == Status.OK) & unpredicted
    if lost.any():
        log.warning(
            f'Trait "{name}": {lost.sum():,} of {(status == Status.OK).sum():,} people were left out, as they have '
            "no polygenic prediction. To keep them, include them in regenie's step 1."
        )
    return status.mask(lost, Status.UNPREDICTED.value)


def _warn(name: str, kind: str, y: Floats, fit: Fit[NullModel]) -> None:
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
    scarce = {"binary": (min(y.sum(), len(y) - y.sum()), "cases or controls"), "survival": (y.sum(), "events")}
    fewest, who = scarce.get(kind, (len(y), "people"))
    if fewest < _FEW_PEOPLE:
        log.warning(f'Trait "{name}" has only {fewest:.0f} {who}, so its p-values are rough.')
    if kind == "binary" or not isinstance(fit.model, GlmNull):
        return
    pearson = fit.model.residuals[informative] / fit.model.root_weights[informative]
    kurtosis = np.mean(pearson**4) / np.mean(pearson**2) ** 2
    if kurtosis > _HEAVY_TAILS:
        log.warning(
            f'Trait "{name}" has outliers or heavy tails (kurtosis {kurtosis:.0f}). `rare.saddlepoint` allows for '
            "them, but a few people then decide the scores of uncommon variants, which costs power. Check its "
            "values, or set `{type: continuous, transform: rank_normal}` for it."
        )
