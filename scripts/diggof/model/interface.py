"""What scores and LD ask of a model. A new null model implements `NullModel`, and is listed in trait_types.py.

Under the null hypothesis, the scores of genotypes G (variants, people) are U = G r, and their covariance is
V = G P G'. No caller knows P, which need not be diagonal. Both r and P ignore a shift of a row of G.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import Protocol, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from diggof.arrays import Bools, Floats

# Genotypes (variants, people), with missing calls at the mean. A dense block is centred. A sparse one is shifted
# so that most people are at 0, and its values may have either sign.
Block: TypeAlias = Floats | csr_array

_EXPLAINED = 1e-8  # share of a genotype's variance that is left after the covariates


class TailCorrection(Protocol):
    def correct(self, block: Block, z: Floats) -> Floats:
        """For each row, the normal deviate with the true tail probability of its `z`. NaN stays NaN."""


class Adjustment(ABC):
    """P alone, which is all that an LD panel has. What a row gets must not depend on the rest of its block."""

    @abstractmethod
    def variances(self, block: Block) -> Floats:
        """The diagonal of V; NaN where the covariates leave a row no variance."""

    @abstractmethod
    def covariance(self, block: Block, other: Block | None = None) -> Floats:
        """V of the block, or its covariance (block, other) with another block, which may be of the other form."""

    @property
    def identity(self) -> Hashable:
        """Equal for models with the same P, whose traits then share their LD."""
        return id(self)


class NullModel(Adjustment):
    """A trait fitted on its covariates."""

    residuals: Floats  # r: (people,)

    @property
    @abstractmethod
    def informative(self) -> Bools:
        """The people whose genotypes can change a score."""

    @abstractmethod
    def tail(self) -> TailCorrection | None:
        """Prepare the correction of z for a trait that is not normal, if the model has one."""

    @cached_property
    def correction(self) -> TailCorrection | None:
        return self.tail()

    def scores(self, block: Block) -> Floats:
        """U."""
        return row_products(block, self.residuals[None])[:, 0]

    def effects(self, block: Block, u: Floats, variances: Floats, notable: Bools) -> Floats:
        """(2, rows): each row's effect on the linear predictor and its standard error; NaN where there is none.

        The `notable` rows get one even where they hold so little information that it takes a fit of their own.
        """
        return np.full((2, len(u)), np.nan)


def row_products(block: Block, vectors: Floats) -> Floats:
    """block @ vectors.T, by one product for each row, so that its rounding does not depend on the other rows."""
    if isinstance(block, csr_array):
        return np.column_stack([block @ vector for vector in vectors])
    return np.matmul(vectors, block[:, :, None])[:, :, 0]


def unexplained(total: Floats, explained: Floats) -> Floats:
    """The variance that the covariates leave, or NaN where that is only rounding error."""
    left = total - explained
    return np.where(left > _EXPLAINED * total, left, np.nan)
