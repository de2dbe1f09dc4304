"""Principal components of the people who passed QC."""

import logging
from dataclasses import dataclass

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.status import Status, passed_qc
from diggof.store.counts import minor, share
from diggof.store.genotypes import Genotypes
from diggof.store.products import WIDTH, StandardisedCalls
from diggof.structure.components import Components
from diggof.structure.eigen import leading_eigenvectors
from diggof.structure.pruning import MIN_MAF, choose_markers, is_autosomal
from diggof.structure.unrelated import choose_dropped
from diggof.wording import a_few, counted

log = logging.getLogger(__name__)

_MIN_PEOPLE = 20
MIN_MARKERS = 50
ENOUGH_MARKERS = 1000
_FEWEST_PASSES, _MOST_PASSES = 20, 100  # plus one for each component
_CALLS_IN_ALL_PASSES = 10**10
_REGION_MARKERS, _REGION_SHARE = 100, 0.2
_REFITS = 2
_FEW_PEOPLE, _AMONG_PEOPLE = 3, 100
_WAY_OUT = "Give components from genome-wide data in `pcs_file`, or set `pcs: 0`."


@dataclass(frozen=True)
class _Fit:
    """Unit `vectors` (people, k) from the markers at `rows`.

    `explained` (markers, k) and `variances` (markers,) are sums of squares of the standardised calls.
    """

    rows: Ints
    vectors: Floats
    converged: Bools
    explained: Floats
    variances: Floats


def principal_components(
    genotypes: Genotypes,
    people: pd.DataFrame,
    variants: pd.DataFrame,
    k: int,
    seed: int,
    pairs: pd.DataFrame | None = None,
) -> Components:
    """The first `k` components, from the frames that QC saved, or none if there are too few markers.

    Each has length 1, and its largest entry is positive. Given `pairs` of relatives, that holds among a set of
    unrelated people, who alone shape the components. The others are projected onto them.
    """
    everyone = (people["status"] == Status.OK).to_numpy()
    kept = everyone if pairs is None else _unrelated(everyone, pairs, k)
    rows = choose_markers(genotypes, common_rows(variants), kept).rows
    if len(rows) < (needed := max(MIN_MARKERS, 2 * k)):
        log.warning(
            "No principal components were computed, so nothing adjusts for ancestry unless a covariate does. "
            "`pcs: %d` needs %d common autosomal variants in little LD, and there are %d: so few would describe "
            "the genes under test and absorb their signal. %s",
            *(k, needed, len(rows), _WAY_OUT),
        )
        return Components(np.empty((len(people), 0)), np.empty(0))
    if k >= kept.sum() - 1:
        raise InputError(f"`pcs` is {k}, but only {counted(kept.sum(), 'person', 'people')} passed QC. Lower it.")

    fit = _fit(genotypes, rows, kept, k, seed)
    if len(rows) >= ENOUGH_MARKERS:
        fit = _without_regions(genotypes, fit, kept, seed)
    else:
        log.warning(
            "The principal components come from only %d common autosomal variants in little LD. Fewer than %s say "
            "little of ancestry, and can absorb the signal of the genes under test: these take up to %.0f%% of a "
            "variant's variance. %s",
            len(rows),
            f"{ENOUGH_MARKERS:,}",
            100 * np.nanmax(share(fit.explained.sum(axis=1), fit.variances)),
            _WAY_OUT,
        )
    shares = fit.explained.sum(axis=0) / fit.variances.sum()
    _describe(fit, shares, people["IID"][kept].tolist())
    scores = np.full((len(people), k), np.nan)
    scores[kept] = fit.vectors
    if (others := everyone & ~kept).any():
        scores[others] = _projected(genotypes, fit, kept, others)
    return Components(scores, shares)


def common_rows(variants: pd.DataFrame) -> Ints:
    """The sound, common autosomal variants in the frame that QC saved, on every chromosome, selected or not."""
    common = minor(variants["freq"].to_numpy()) >= MIN_MAF
    return np.flatnonzero(passed_qc(variants) & variants["in_equilibrium"].to_numpy() & is_autosomal(variants) & common)


def _unrelated(people: Bools, pairs: pd.DataFrame, k: int) -> Bools:
    pairs = pairs[people[pairs["first"]] & people[pairs["second"]]]
    unrelated = people & ~choose_dropped(pairs, np.zeros(len(people)))
    if unrelated.sum() < max(_MIN_PEOPLE, 2 * k):
        log.info("Too few people are unrelated to shape the principal components, so these show the families.")
        return people
    if len(pairs):
        log.info(
            f"The principal components were fitted in {unrelated.sum():,} unrelated people, and their "
            f"{counted(int((people & ~unrelated).sum()), 'relative')} projected onto them."
        )
    return unrelated


def _projected(genotypes: Genotypes, fit: _Fit, fitted: Bools, others: Bools) -> Floats:
    """The scores of `others`, by the loadings and allele frequencies of the `fitted` people."""
    padded = np.zeros((fit.vectors.shape[1], len(fitted)))
    padded[:, fitted] = fit.vectors.T
    calls = StandardisedCalls(genotypes, fit.rows, fitted | others, reference=fitted)
    vectors = padded[:, fitted | others]
    images = np.vstack([calls.gram_times(vectors[first : first + WIDTH]) for first in range(0, len(vectors), WIDTH)])
    return images.T[others[fitted | others]] / fit.explained.sum(axis=0)


def _fit(genotypes: Genotypes, rows: Ints, kept: Bools, k: int, seed: int) -> _Fit:
    calls, n_people = StandardisedCalls(genotypes, rows, kept), int(kept.sum())
    passes = k + int(np.clip(_CALLS_IN_ALL_PASSES // (n_people * len(rows)), _FEWEST_PASSES, _MOST_PASSES))
    start = np.random.default_rng(seed).standard_normal((WIDTH, n_people))
    found = leading_eigenvectors(calls.gram_times, start - start.mean(axis=1, keepdims=True), k, passes)
    vectors = found.vectors * np.sign(found.vectors[np.abs(found.vectors).argmax(axis=0), np.arange(k)])
    return _Fit(rows, vectors, found.converged, calls.times(vectors.T) ** 2, calls.sums_of_squares)


def _without_regions(genotypes: Genotypes, fit: _Fit, kept: Bools, seed: int) -> _Fit:
    """Fit again without any stretch of the genome that drives a component, as the MHC or an inversion can."""
    fewest, k = len(fit.rows) // 2, fit.vectors.shape[1]
    for refits in range(_REFITS + 1):
        inside, peaks = _driving_regions(fit.explained)
        if not peaks:
            break
        sites = genotypes.variants.iloc[fit.rows[peaks]]
        places = a_few([f"{chrom}:{pos}" for chrom, pos in zip(sites["chrom"], sites["pos"], strict=True)])
        if refits == _REFITS or (~inside).sum() < fewest:
            log.warning(
                "Long-range LD near %s, not ancestry, drives a principal component, and genes there will lose "
                "power. Lower `pcs`, or give components computed without the region in `pcs_file`.",
                places,
            )
            break
        log.info(
            "Long-range LD near %s drove a principal component, so they were computed again without %s there.",
            places,
            counted(int(inside.sum()), "variant"),
        )
        fit = _fit(genotypes, fit.rows[~inside], kept, k, seed)
    return fit


def _driving_regions(explained: Floats) -> tuple[Bools, list[int]]:
    """The markers in stretches that hold far more than their share of a component, and the peak of each such."""
    running = np.cumsum(np.vstack([np.zeros(explained.shape[1]), explained]), axis=0)
    stretches = running[_REGION_MARKERS:] - running[:-_REGION_MARKERS]
    heavy = stretches > (_REGION_SHARE + _REGION_MARKERS / len(explained)) * running[-1]
    peaks = set()
    for index in np.flatnonzero(heavy.any(axis=0)):
        first = stretches[:, index].argmax()
        peaks.add(int(first + explained[first : first + _REGION_MARKERS, index].argmax()))
    return np.convolve(heavy.any(axis=1), np.ones(_REGION_MARKERS)) > 0, sorted(peaks)


def _describe(fit: _Fit, shares: Floats, names: list[str]) -> None:
    log.info(
        "The principal components come from %s and explain %s of their variance.",
        counted(len(fit.rows), "common autosomal variant"),
        a_few([f"{part:.2%}" for part in shares]),
    )
    if not fit.converged.all():
        log.info(
            "%s could not be told from later components of nearly the same variance, as happens where there is "
            "no more structure to find. Such directions depend on the seed.",
            a_few([f"PC{index + 1}" for index in np.flatnonzero(~fit.converged)]),
        )
    narrow = []
    for index, weights in enumerate(fit.vectors.T**2):
        heaviest = np.argsort(-weights, kind="stable")[:_FEW_PEOPLE]
        n_needed = int(weights[heaviest].cumsum().searchsorted(0.5)) + 1
        if len(names) >= _AMONG_PEOPLE and n_needed <= _FEW_PEOPLE:
            narrow.append(f"PC{index + 1} ({' and '.join(names[person] for person in heaviest[:n_needed])})")
    if narrow:
        log.warning(
            "A few people, not the cohort's ancestry, make up most of %s. They may be relatives, poor samples or "
            "of another ancestry. See qc/samples.tsv; qc.exclude_samples drops people.",
            a_few(narrow),
        )
