"""The scores that genotypes and summary statistics both give, and that every test reads."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

import numpy as np

from diggof.arrays import Bools, Floats, Ints

COLLAPSED_ID = "collapsed"
NO_VARIANT = -1


class Role(IntEnum):
    """What becomes of a variant that passed the shared QC."""

    TESTED = 0
    COLLAPSED = 1
    THINNED = 2
    COLLINEAR = 3
    MONOMORPHIC = 4
    EXPLAINED = 5
    UNDER_ONE_COPY = 6
    FILTERED = 7


ROLE_NAMES = [
    "tested",
    "collapsed",
    "thinned by LD",
    "collinear",
    "monomorphic",
    "explained by covariates",
    "less than one allele copy",
    "dropped by the trait's own filters",
]


@dataclass(frozen=True)
class VariantScores:
    """One trait's marginal scores, an entry for each variant or marker. All count the effect allele."""

    freq: Floats
    mac: Floats  # NaN, like n, where summary statistics do not give it
    n: Floats  # people with a call
    u: Floats  # the score, in units of the trait's residual standard deviation
    variance: Floats  # of u under the null hypothesis
    z: Floats  # u over its standard deviation, after the tail correction
    signed: Bools  # whether the sign of z is known
    role: Ints
    beta: Floats  # the effect of one allele, in the trait's units or as a log ratio; NaN where there is no estimate
    se: Floats

    @classmethod
    def empty(cls, size: int) -> Self:
        freq, mac, n, u, variance, z, beta, se = np.full((8, size), np.nan)
        return cls(freq, mac, n, u, variance, z, np.ones(size, bool), np.zeros(size, np.int8), beta, se)

    def columns(self) -> dict[str, Any]:
        return dict(vars(self))

    def __getitem__(self, places: Ints) -> Self:
        return type(self)(**{name: values[places] for name, values in self.columns().items()})

    def __add__(self, other: Self) -> Self:
        return type(self)(**{name: np.append(values, getattr(other, name)) for name, values in self.columns().items()})


@dataclass(frozen=True)
class Burden:
    """The score of the weighted sum of a gene's minor alleles."""

    u: float
    variance: float
    z: float  # with a tail correction of its own
    n_carriers: int  # people with a minor allele at any variant behind the markers
    beta: float = np.nan  # the effect of one minor allele of typical weight
    se: float = np.nan


@dataclass(frozen=True)
class GeneScores:
    """A gene's markers for one trait. A marker is a variant, or the gene's rarest variants collapsed into one."""

    number: int  # the gene's row in genes.tsv
    gene: str
    keys: list[str]  # each marker's chrom:pos:other_allele:effect_allele, or COLLAPSED_ID
    variants: Ints  # each marker's row among the run's variants, or NO_VARIANT
    scores: VariantScores  # of the markers
    corr: Floats  # of their scores. Traits with the same LD hold the same array
    weights: Floats | None  # of one minor allele of each marker; None where scores are to be standardized
    burden: Burden | None  # where a test needs it, and there are genotypes
    members: Ints  # all the gene's variants that passed the shared QC, as rows among the run's variants
    roles: Ints  # what became of each

    @property
    def collapsed(self) -> Bools:
        return self.variants == NO_VARIANT

    @property
    def minor_signs(self) -> Floats:
        """-1 where the effect allele is the major one."""
        return np.where(self.scores.freq > 0.5, -1.0, 1.0)

    @property
    def covariance(self) -> Floats:
        """V."""
        spread = np.sqrt(self.scores.variance)
        return self.corr * np.outer(spread, spread)
