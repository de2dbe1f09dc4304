"""Marginal score statistics: the T_M of Zhang and Wu's GLM theorem."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.model.null_model import NullModel, TraitModel
from diggof.model.saddlepoint import CUTOFF, Saddlepoint
from diggof.progress import progress
from diggof.store.genotypes import Genotypes

_EXPLAINED = 1e-8  # share of a genotype's variance that is left after the covariates
_ONE_COPY = 0.999  # dosages that add up to 1 may fall just short of it once stored
_BLOCK_CALLS = 1 << 17  # a block of float64 that stays in the processor's cache


class Role(IntEnum):
    """What becomes of a variant that passed QC."""

    TESTED = 0
    COLLAPSED = 1
    THINNED = 2
    COLLINEAR = 3
    MONOMORPHIC = 4
    EXPLAINED = 5
    UNDER_ONE_COPY = 6


ROLE_NAMES = [
    "tested",
    "collapsed",
    "thinned by LD",
    "collinear",
    "monomorphic",
    "explained by covariates",
    "less than one allele copy",
]


def centre(dosages: Floats) -> tuple[Floats, Floats]:
    """Dosages (variants, people) less their means, in float64 and with missing calls at 0; and the means."""
    centred, totals, called = _centre(dosages)
    return centred, totals / np.maximum(called, 1)


def _centre(dosages: Floats) -> tuple[Floats, Floats, Ints]:
    """The centred dosages, and each variant's total and number of calls."""
    variants, people = dosages.shape
    missing = np.flatnonzero(np.isnan(dosages))
    centred = dosages.astype(np.float64, order="C")
    centred.ravel()[missing] = 0
    called = people - np.bincount(missing // people, minlength=variants)
    totals = centred @ np.ones(people)  # exact in any order, as dosages are multiples of a power of 2
    centred -= (totals / np.maximum(called, 1))[:, None]
    centred.ravel()[missing] = 0
    return centred, totals, called


class Scorer:
    """Scores genotypes under one null model."""

    def __init__(self, model: NullModel, *, saddlepoint: bool) -> None:
        self._weights = model.weights
        self._vectors = np.vstack([model.residuals, model.basis])
        self._saddlepoint = Saddlepoint(model) if saddlepoint and len(model.risks) else None

    def z(self, centred: Floats) -> Floats:
        """The z of each row of centred dosages; NaN where the covariates leave it no variance."""
        # One product per variant, so that its rounding does not depend on which others share the block.
        products = np.matmul(self._vectors, centred[:, :, None])[:, :, 0]
        total = np.matmul(np.square(centred)[:, None, :], self._weights)[:, 0]
        variance = total - np.square(products[:, 1:]).sum(axis=1)
        z = products[:, 0] / np.sqrt(np.where(variance > _EXPLAINED * total, variance, np.nan))
        if self._saddlepoint:
            for row in np.flatnonzero(np.abs(z) > CUTOFF):
                z[row] = self._saddlepoint.correct(centred[row], z[row])
        return z


@dataclass(frozen=True)
class Cohort:
    """The genotypes of the people analysed for one trait."""

    genotypes: Genotypes
    model: TraitModel

    def read(self, rows: Ints, people: slice = slice(None)) -> Floats:
        return self.genotypes.read(rows, self.model.people[people], self.model.males)

    def blocks(self, n_variants: int) -> list[slice]:
        size = max(1, _BLOCK_CALLS // len(self.model.people))
        return [slice(start, start + size) for start in range(0, n_variants, size)]


def score_variants(cohort: Cohort, rows: Ints, scorer: Scorer, *, haploid: bool) -> pd.DataFrame:
    """For each row of the genotypes: freq, minor allele count `mac`, z, and `role`.

    Where `haploid`, males count once in freq and mac. Only people who carry information count in mac.
    """
    model = cohort.model
    copies = np.where(model.males[model.people] & haploid, 1.0, 2.0)
    informative = model.null(haploid).informative
    freq, mac, z = np.empty((3, len(rows)))
    for block in progress(cohort.blocks(len(rows)), "scores", unit="block"):
        dosages = cohort.read(rows[block])
        centred, totals, called = _centre(dosages)
        z[block] = scorer.z(centred)
        count, alleles = _count_alleles(dosages, copies) if haploid else (totals, 2.0 * called)
        freq[block] = count / np.where(alleles > 0, alleles, np.nan)
        if not informative.all():
            count, alleles = _count_alleles(dosages[:, informative], copies[informative])
        mac[block] = np.minimum(count, alleles - count)
    z[mac < _ONE_COPY] = np.nan
    role = np.select([np.isfinite(z), (freq > 0) & (freq < 1)], [Role.TESTED, Role.EXPLAINED], Role.MONOMORPHIC)
    role[(mac > 0) & (mac < _ONE_COPY)] = Role.UNDER_ONE_COPY
    return pd.DataFrame({"freq": freq, "mac": mac, "z": z, "role": role})


def _count_alleles(dosages: Floats, copies: Floats) -> tuple[Floats, Floats]:
    """Per variant, the copies of the effect allele and of both alleles among people with a call."""
    variant, person = np.divmod(np.flatnonzero(np.isnan(dosages)), len(copies))
    counts = dosages * (copies / 2).astype(np.float32)
    counts[variant, person] = 0
    uncalled = np.bincount(variant, weights=copies[person], minlength=len(dosages))
    return counts.sum(axis=1, dtype=np.float64), copies.sum() - uncalled
