"""What a model of the polygenic background starts from, and what it puts in place of a trait's plain models."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.model.glm import Fit
from diggof.model.interface import NullModel


@dataclass(frozen=True)
class PlainTrait:
    """A trait among its own people, fitted as if they were independent."""

    name: str
    kind: str
    values: Floats
    people: Ints  # positions among the people of the genotype files
    covariates: pd.DataFrame
    with_sex: pd.DataFrame | None  # the covariates for X, if any variant lies there
    fitted: Fit[Any]
    fit: Callable[[pd.DataFrame, Floats | None], Fit[Any]]  # again, with these covariates and this offset


@dataclass(frozen=True)
class Refit:
    parts: dict[str, NullModel]  # as in TraitModel
    estimates: pd.DataFrame
    summary: dict[str, Any]  # more for the trait's entry in run.json


@dataclass(frozen=True)
class Background:
    refit: Callable[[PlainTrait], Refit]
    unpredicted: Bools | None = None  # over the people of the genotype files: those whom it cannot serve
