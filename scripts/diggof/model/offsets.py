"""A trait's models with regenie's polygenic predictions as an offset, one for each chromosome."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from diggof.arrays import Floats
from diggof.errors import InputError
from diggof.genome.chromosomes import UNPLACED
from diggof.model.design_matrix import build_design
from diggof.model.interface import NullModel
from diggof.model.refit import PlainTrait, Refit
from diggof.model.trait_model import GENERAL, WITH_SEX

log = logging.getLogger(__name__)

_LEAST_SLOPE, _MOST_SLOPE, _SURE_Z = 0.5, 3.0, 3.0


def refit_with_offsets(trait: PlainTrait, predictions: Mapping[str, Floats], chromosomes: Collection[str]) -> Refit:
    """A set that spans chromosomes keeps the plain model, as every row of predictions holds some of its signal."""
    as_x = str(len(predictions))  # its number, as 20 is in mice
    unknown = sorted(name for name in set(chromosomes) - {*predictions, as_x, UNPLACED} if name.isdecimal())
    if unknown:
        raise InputError(
            f"its polygenic predictions have only {len(predictions)} rows, and none for chromosome {unknown[0]}. "
            "Give regenie's step 1 the number of autosomes with --nauto."
        )
    # regenie predicts a continuous trait's residuals in units of their standard deviation.
    unit = _residual_sd(trait) if trait.kind == "continuous" else 1.0
    offsets = {name: unit * row[trait.people] for name, row in predictions.items()}
    plain = trait.fitted.model
    parts: dict[str, NullModel] = {GENERAL: plain}
    for name in sorted(set(chromosomes) & {*offsets, as_x}):
        parts[name] = model = trait.fit(trait.covariates, offsets.get(name, offsets["X"])).model
        if trait.kind == "continuous":  # its P is the same on every chromosome, and is held once
            parts[name] = replace(model, weights=plain.weights, basis=plain.basis)
    if trait.with_sex is not None:
        parts[WITH_SEX] = trait.fit(trait.with_sex, offsets["X"]).model
    return Refit(parts, trait.fitted.estimates, {"polygenic_predictions": _agreement(trait, offsets["X"])})


def _residual_sd(trait: PlainTrait) -> float:
    axes = np.linalg.qr(build_design(trait.covariates).matrix)[0]
    residuals = trait.values - axes @ (trait.values @ axes)
    return float(np.sqrt(residuals @ residuals / (len(axes) - axes.shape[1])))


def _agreement(trait: PlainTrait, offset: Floats) -> dict[str, Any]:
    """The slope of the trait on its predictions, which is near 1 if they were made for it."""
    name = "polygenic prediction"
    while name in trait.covariates:
        name += "'"
    estimates = trait.fit(trait.covariates.assign(**{name: offset}), None).estimates.set_index("term")
    if name not in estimates.index:
        return {"slope": None, "slope_se": None}
    slope, se = map(float, estimates.loc[name, ["estimate", "se"]])
    if slope + _SURE_Z * se < _LEAST_SLOPE or slope - _SURE_Z * se > _MOST_SLOPE:
        log.warning(
            f'Trait "{trait.name}" follows its polygenic predictions with a slope of {slope:.2f}, where about 1 is '
            "expected, so they can make p-values wrong. Check that regenie's step 1 had this trait, with the same "
            "type, cases and transform.",
            extra={"urgent": True},
        )
    return {"slope": slope, "slope_se": se}
