"""A fitted null model, reduced to what scores and LD need."""

from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path

import numpy as np

from diggof.arrays import Bools, Floats, Ints
from diggof.io import npz


@dataclass(frozen=True)
class NullModel:
    """With W the weights and Z the covariates, a centred genotype g scores g·r / sqrt(g'Wg - |Bg|²)."""

    residuals: Floats  # r: (people,), divided by the root of the dispersion
    weights: Floats  # the diagonal of W; 0 for people whose trait the covariates settle
    basis: Floats  # B: (terms, people), with B'B = WZ (Z'WZ)^-1 Z'W
    risks: Floats  # fitted probabilities of a binary trait; empty for other traits

    @cached_property
    def informative(self) -> Bools:
        return self.weights > 0

    @cached_property
    def root_weights(self) -> Floats:
        return np.sqrt(self.weights)


@dataclass(frozen=True)
class TraitModel:
    """Who is analysed for a trait, and under which null models."""

    people: Ints  # positions among the people of the genotype files
    males: Bools  # over all the people of the genotype files
    autosomal: NullModel
    x_linked: NullModel  # with sex among the covariates

    def null(self, haploid: bool) -> NullModel:
        return self.x_linked if haploid else self.autosomal


def intercept_only(people: Ints, males: Bools) -> TraitModel:
    """The model under which LD is the plain correlation of genotypes (within sexes on X), for a panel."""
    n = len(people)
    sexes = [group / np.sqrt(group.sum()) for group in (males[people], ~males[people]) if group.any()]
    bases = np.full((1, n), n**-0.5), np.array(sexes)
    return TraitModel(people, males, *(NullModel(np.zeros(n), np.ones(n), b, np.empty(0)) for b in bases))


def save_model(path: str | Path, model: TraitModel) -> None:
    arrays = {
        f"{part}.{field.name}": getattr(getattr(model, part), field.name)
        for part in ("autosomal", "x_linked")
        for field in fields(NullModel)
    }
    npz.save(path, people=model.people, males=model.males, **arrays)


def load_model(path: str | Path) -> TraitModel:
    with np.load(path) as file:
        nulls = [
            NullModel(*(file[f"{part}.{field.name}"] for field in fields(NullModel)))
            for part in ("autosomal", "x_linked")
        ]
        return TraitModel(file["people"], file["males"], *nulls)
