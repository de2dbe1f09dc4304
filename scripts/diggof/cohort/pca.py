"""Principal components of the people who passed QC."""

import logging

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.cohort.components import Components
from diggof.cohort.counts import minor
from diggof.cohort.eigen import leading_eigenpairs
from diggof.cohort.findings import a_few, counted
from diggof.cohort.products import WIDTH, StandardisedCalls
from diggof.cohort.pruning import MIN_MAF, choose_markers, is_autosomal
from diggof.cohort.variant_qc import passed_qc
from diggof.errors import InputError
from diggof.io.store import Genotypes

log = logging.getLogger(__name__)

MIN_MARKERS = 50
ENOUGH_MARKERS = 1000
MAX_MARKERS = 50_000
_FEWEST_PASSES, _MOST_PASSES = 20, 100  # plus one for each component
_CALLS_IN_ALL_PASSES = 10**10
_REGION_MARKERS, _REGION_SHARE = 100, 0.3
_WAY_OUT = "Set `pcs: 0`, or give components from genome-wide data in `pcs_file`."


def principal_components(
    genotypes: Genotypes, people: pd.DataFrame, variants: pd.DataFrame, k: int, seed: int
) -> Components:
    """The first `k` components, from the frames that QC saved. Each has length 1, its largest entry positive."""
    kept = (people["status"] == "ok").to_numpy()
    n_people = int(kept.sum())
    if k >= n_people - 1:
        raise InputError(f"`pcs` is {k}, but only {counted(n_people, 'person', 'people')} passed QC. Lower it.")
    rows = _marker_rows(genotypes, kept, variants, k)
    calls = StandardisedCalls(genotypes, rows, kept)
    passes = k + int(np.clip(_CALLS_IN_ALL_PASSES // (n_people * len(rows)), _FEWEST_PASSES, _MOST_PASSES))
    start = np.random.default_rng(seed).standard_normal((WIDTH, n_people))
    found = leading_eigenpairs(calls.gram_times, start - start.mean(axis=1, keepdims=True), k, passes)

    vectors = found.vectors * np.sign(found.vectors[np.abs(found.vectors).argmax(axis=0), np.arange(k)])
    shares = found.values / calls.sum_of_squares
    log.info(
        "The principal components come from %s and explain %s of their variance.",
        counted(len(rows), "common autosomal variant"),
        a_few([f"{part:.2%}" for part in shares]),
    )
    if not found.converged.all():
        log.info(
            "%s could not be told from later components of nearly the same variance in %d passes, as happens "
            "where there is no more structure to find. Such directions depend on the seed.",
            a_few([f"PC{index + 1}" for index in np.flatnonzero(~found.converged)]),
            passes,
        )
    if len(rows) >= ENOUGH_MARKERS:
        loadings = np.hstack([calls.times(vectors.T[first : first + WIDTH]) for first in range(0, k, WIDTH)])
        _warn_of_regions(loadings, genotypes.variants.iloc[rows])
    scores = np.full((len(people), k), np.nan)
    scores[kept] = vectors
    return Components(scores, shares)


def _marker_rows(genotypes: Genotypes, kept: Bools, variants: pd.DataFrame, k: int) -> Ints:
    common = minor(variants["freq"].to_numpy()) >= MIN_MAF
    rows = choose_markers(genotypes, np.flatnonzero(passed_qc(variants) & is_autosomal(variants) & common), kept).rows
    found = f"The genotypes hold {counted(len(rows), 'common autosomal variant')} in little LD"
    if len(rows) < max(MIN_MARKERS, 2 * k):
        raise InputError(
            f"{found}, too few for {counted(k, 'principal component')}: these would describe the genes under "
            f"test, not ancestry, and absorb their signal. {_WAY_OUT}"
        )
    if len(rows) < ENOUGH_MARKERS:
        log.warning(
            "%s. Principal components from fewer than %s say little of ancestry, and can absorb the signal of "
            "the genes under test. %s",
            found,
            f"{ENOUGH_MARKERS:,}",
            _WAY_OUT,
        )
    n_used = min(len(rows), MAX_MARKERS)
    return rows[np.arange(n_used) * len(rows) // n_used]


def _warn_of_regions(loadings: Floats, markers: pd.DataFrame) -> None:
    """Name the components that one stretch of the genome drives, as the MHC or an inversion can."""
    running = np.cumsum(np.vstack([np.zeros(loadings.shape[1]), loadings**2]), axis=0)
    stretches = (running[_REGION_MARKERS:] - running[:-_REGION_MARKERS]) / running[-1]
    driven = []
    for index in np.flatnonzero(stretches.max(axis=0) > _REGION_SHARE + _REGION_MARKERS / len(markers)):
        first = stretches[:, index].argmax()
        peak = markers.iloc[first + np.abs(loadings[first : first + _REGION_MARKERS, index]).argmax()]
        driven.append(f"PC{index + 1} (near {peak['chrom']}:{peak['pos']})")
    if driven:
        log.warning(
            "One region of long-range LD, not ancestry, drives %s, and genes there will lose power. "
            "Lower `pcs`, or give components computed without the region in `pcs_file`.",
            a_few(driven),
        )
