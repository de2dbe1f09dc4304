"""Marginal score statistics: the T_M of Zhang and Wu's GLM theorem."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.model.interface import Block, NullModel
from diggof.model.tails.solver import CUTOFF
from diggof.progress import progress
from diggof.scores.dosages import Cohort, Dosages
from diggof.scores.record import Role, VariantScores

T = TypeVar("T")

_ONE_COPY = 0.999  # dosages that add up to 1 may fall just short of it once stored
_CALLS_AT_ONCE = 1 << 26  # whose carriers are listed together


def calibrated_z(model: NullModel, block: Block, u: Floats, variances: Floats, *, saddlepoint: bool) -> Floats:
    z = u / np.sqrt(variances)
    return model.correction.correct(block, z) if saddlepoint and model.correction else z


def score_block(model: NullModel, block: Block, *, saddlepoint: bool) -> tuple[Floats, Floats, Floats]:
    """Each row's score, variance and z. The last two are NaN where the covariates leave it no variance."""
    u, variances = model.scores(block), model.variances(block)
    return u, variances, calibrated_z(model, block, u, variances, saddlepoint=saddlepoint)


def alike(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    """The items, in lists of equal key."""
    lists: dict[Hashable, list[T]] = {}
    for item in items:
        lists.setdefault(key(item), []).append(item)
    return list(lists.values())


def score_variants(cohorts: Sequence[Cohort], variants: pd.DataFrame, *, saddlepoint: bool) -> list[VariantScores]:
    """Each trait's scores of `variants`, which gives their row, chrom and haploid, in one pass over the genotypes."""
    found = [VariantScores.empty(len(variants)) for _ in cohorts]
    rows, size = variants["row"].to_numpy(), max(1, _CALLS_AT_ONCE // cohorts[0].genotypes.n_people)
    runs = [
        (str(chrom), bool(haploid), places[start : start + size])
        for (chrom, haploid), places in variants.groupby(["chrom", "haploid"], observed=True).indices.items()
        for start in range(0, len(places), size)
    ]
    for chrom, haploid, places in progress(runs, "scores", unit="block"):
        carriers = cohorts[0].carriers(rows[places])
        traits = [
            (each, each.model.null([chrom], x_linked=haploid), own) for each, own in zip(cohorts, found, strict=True)
        ]
        for sharing in alike(traits, lambda trait: (trait[0].model.people_identity, trait[1].identity)):
            cohort, first, _ = sharing[0]
            copies = np.where(cohort.model.males[cohort.model.people] & haploid, 1.0, 2.0)
            for piece, dosages in cohort.select(rows[places], carriers):
                freq, mac = _count_alleles(dosages, first, copies, haploid=haploid)
                variances, at = np.where(mac < _ONE_COPY, np.nan, first.variances(dosages.block)), places[piece]
                for _, model, scores in sharing:
                    scores.freq[at], scores.mac[at], scores.n[at] = freq, mac, dosages.called
                    scores.u[at], scores.variance[at] = model.scores(dosages.block), variances
                    scores.z[at] = calibrated_z(model, dosages.block, scores.u[at], variances, saddlepoint=saddlepoint)
                    notable = np.abs(scores.z[at]) > CUTOFF
                    scores.beta[at], scores.se[at] = model.effects(dosages.block, scores.u[at], variances, notable)
    for scores in found:
        scores.role[:] = _roles(scores)
    return found


def _count_alleles(dosages: Dosages, model: NullModel, copies: Floats, *, haploid: bool) -> tuple[Floats, Floats]:
    """The effect allele's frequency, and the minor allele's count among the people who carry information."""
    count, alleles = dosages.count(copies) if haploid else (dosages.totals, 2.0 * dosages.called)
    freq = count / np.where(alleles > 0, alleles, np.nan)
    if not model.informative.all():
        count, alleles = dosages.count(copies * model.informative)
    return freq, np.minimum(count, alleles - count)


def _roles(scores: VariantScores) -> Ints:
    return np.select(
        [(scores.mac > 0) & (scores.mac < _ONE_COPY), np.isfinite(scores.z), (scores.freq > 0) & (scores.freq < 1)],
        [Role.UNDER_ONE_COPY, Role.TESTED, Role.EXPLAINED],
        Role.MONOMORPHIC,
    )
