"""Duplicates and relatives: which pairs the data can show, and whom to drop."""

import logging
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.io.samples.kinship import read_kinship
from diggof.qc.messages import skipped
from diggof.qc.search_scope import SAMPLED_PEOPLE, Handling, searches_everyone
from diggof.settings import QcSettings
from diggof.store.genotypes import Genotypes
from diggof.structure.kinship import (
    MAX_CANDIDATES,
    Screen,
    count_pairs,
    king,
    king_counts,
    kinship_from,
    screen_pairs,
    screen_rows,
)
from diggof.structure.pruning import Markers, evenly
from diggof.wording import a_few, counted

log = logging.getLogger(__name__)

MIN_MARKERS = 100
DUPLICATE, _SIBLINGS, _FIRST_DEGREE = 2**-1.5, 0.25, 2**-2.5
_DEGREES = {
    DUPLICATE: "duplicate or twin",
    _FIRST_DEGREE: "first degree",
    2**-3.5: "second degree",
    2**-4.5: "third degree",
}
_FALSE_PAIRS = 0.05  # expected in a whole cohort of unrelated people
_FALSE_SHARE = 0.1  # or among the pairs found, where there are many
_MOST_FALSE_PAIRS = 4000
_NOISE_PEOPLE = 128
_MANY_PEOPLE, _MANY_SHARE = 20, 0.05  # with a relative
_MEND = "set `mixed_model: true`, or `qc: {relatives: remove}` to keep one of each pair."


@dataclass(frozen=True)
class Search:
    """A screen, and the variants and standard error of the estimates that follow it."""

    screen: Screen
    rows: Ints
    noise: float


def plan_search(
    genotypes: Genotypes, rows: Ints, markers: Markers, people: Bools, settings: QcSettings, handling: Handling
) -> Search | None:
    """The search among `people` by kinship over `rows`, or None, with the reason logged, if they can show nothing."""
    members = np.flatnonzero(people)
    if skipped(settings, "relatives", len(members), len(markers), MIN_MARKERS):
        _warn_if_modelled(handling)
        return None
    n_compared = len(members)
    if not searches_everyone(len(members), settings, handling):
        n_compared, sample = SAMPLED_PEOPLE, np.random.default_rng(0).choice(members, SAMPLED_PEOPLE, replace=False)
        members = np.concatenate([np.sort(sample), np.setdiff1d(members, sample)])
    noise, n_pairs = _standard_error(genotypes, rows, np.sort(members)), count_pairs(len(members), n_compared)
    lowest = _chance_level(min(2 * n_compared, _MOST_FALSE_PAIRS), n_pairs, noise)
    if lowest > _SIBLINGS and _chance_level(_FALSE_PAIRS, n_pairs, noise) > DUPLICATE:
        _say_too_noisy(len(rows), noise, settings)
        _warn_if_modelled(handling)
        return None
    return Search(Screen(screen_rows(markers), members, n_compared, max(lowest, settings.kinship)), rows, noise)


def find_relatives(
    genotypes: Genotypes, search: Search, settings: QcSettings, handling: Handling, candidates: Ints | None = None
) -> pd.DataFrame | None:
    """The related pairs, closest first, or None if the search failed. People are store positions.

    `candidates` are those of the screen, where other jobs have run it.
    """
    screen = search.screen
    if candidates is None:
        candidates = screen_pairs(genotypes, screen, MAX_CANDIDATES)
    if len(candidates) >= MAX_CANDIDATES:
        problem = (
            f"More than {MAX_CANDIDATES:,} pairs of people have a kinship near or above {screen.level:.3g}. "
            "Raise qc.kinship, or drop people with many missing calls by qc.sample_missing."
        )
        if settings.relatives == "remove":
            raise InputError(problem)
        log.warning("The search for relatives was skipped. %s If they are relatives, %s", problem, _MEND)
        return None
    pairs = king(genotypes, search.rows, candidates)
    pairs.insert(0, "first", candidates[:, 0])
    pairs.insert(1, "second", candidates[:, 1])
    # Chance grows where two people have few calls in common, and a handful would make anyone a duplicate.
    pairs = pairs[(pairs["kinship"] > screen.level) & (pairs["n_variants"] >= MIN_MARKERS)]
    level = _level(pairs["kinship"].to_numpy(), search)
    if level > max(DUPLICATE, settings.kinship):
        _say_too_noisy(len(search.rows), search.noise, settings)
        _warn_if_modelled(handling)
        return None
    if level > settings.kinship:
        (log.warning if settings.relatives == "remove" else log.info)(
            f"{_noise_words(len(search.rows), search.noise)}, so only pairs above {level:.2g} count as relatives, "
            f"not {settings.kinship:g}."
        )
    if level > _FIRST_DEGREE:
        _warn_if_modelled(handling)
    pairs = _with_degrees(pairs[pairs["kinship"] > level])
    compared = screen.people[: screen.n_compared]
    if screen.n_compared < len(screen.people):
        log.warning(
            f"The search for relatives takes time in the square of the number of people, so only {len(compared):,} "
            f"of the {len(screen.people):,}, drawn at random, were compared with everyone, and qc/relatives.tsv is "
            "incomplete. Give a KING table in qc.relatives_file, or set qc.relatives_jobs to search all pairs."
        )
    _announce(pairs, genotypes.people["IID"], compared, level, settings, handling)
    return pairs


def given_relatives(genotypes: Genotypes, people: Bools, settings: QcSettings, handling: Handling) -> pd.DataFrame:
    """The same table from the user's own, in qc.relatives_file."""
    pairs = read_kinship(settings.relatives_file, genotypes.people, settings.kinship)
    pairs = _with_degrees(pairs[people[pairs["first"]] & people[pairs["second"]]])
    log.info("Relatives were taken from qc.relatives_file, and no search was made.")
    _announce(pairs, genotypes.people["IID"], np.flatnonzero(people), settings.kinship, settings, handling)
    return pairs


def _with_degrees(pairs: pd.DataFrame) -> pd.DataFrame:
    pairs = pairs.sort_values(["kinship", "first", "second"], ascending=[False, True, True], ignore_index=True)
    return pairs.assign(degree=np.select([pairs["kinship"] > low for low in _DEGREES], [*_DEGREES.values()], "distant"))


def _chance_level(n_false: float, n_pairs: int, noise: float) -> float:
    """The kinship that `n_false` of `n_pairs` unrelated pairs exceed."""
    return -NormalDist().inv_cdf(n_false / n_pairs) * noise


def _level(kinship: Floats, search: Search) -> float:
    """The lowest level, down to the screen's, above which chance explains few of the pairs.

    This is Benjamini and Hochberg's rule. Each pair found lowers the level, so families show even where no
    single pair would stand out.
    """
    n_pairs = count_pairs(len(search.screen.people), search.screen.n_compared)
    level, count = search.screen.level, len(kinship)
    while True:
        n_false = min(max(_FALSE_PAIRS, _FALSE_SHARE * (count - 1)), n_pairs / 2)
        level = max(level, _chance_level(n_false, n_pairs, search.noise))
        before, count = count, int(np.count_nonzero(kinship > level))
        if count == before:
            return level


def _standard_error(genotypes: Genotypes, rows: Ints, members: Ints) -> float:
    """From how the two halves of the genome disagree on the same pairs. LD adds to that; ancestry cancels.

    It is that of KING's within-family form, which bounds kinship from above. The form that is reported also
    falls where two people differ in heterozygosity, and that noise makes no false relatives.
    """
    sample = members[evenly(len(members), _NOISE_PEOPLE)]
    pairs = np.concatenate([np.column_stack([sample, np.roll(sample, step)]) for step in range(1, 9)])
    first, second = (kinship_from(king_counts(genotypes, half, pairs), within=True) for half in np.array_split(rows, 2))
    gap = pd.Series(first - second).abs().median()
    return float("inf") if np.isnan(gap) else gap / NormalDist().inv_cdf(0.75) / 2


def _noise_words(n_variants: int, noise: float) -> str:
    return f"These {n_variants:,} variants give kinship a standard error of {noise:.2g}"


def _say_too_noisy(n_variants: int, noise: float, settings: QcSettings) -> None:
    (log.warning if settings.relatives == "remove" else log.info)(
        f"The search for relatives was skipped. {_noise_words(n_variants, noise)}, too much to tell even duplicates."
    )


def _warn_if_modelled(handling: Handling) -> None:
    if handling == Handling.MIXED_MODEL:
        log.warning(
            "The search for relatives cannot show every pair of siblings, so the mixed model may allow for families "
            "only in part, and p-values may be too small. Add genotypes that span the genome, or give kinships from "
            "such genotypes or a pedigree in qc.relatives_file."
        )


def _announce(
    pairs: pd.DataFrame, names: pd.Series, compared: Ints, level: float, settings: QcSettings, handling: Handling
) -> None:
    """`compared` are the people whose relatives are all known."""
    if pairs.empty:
        log.info("No two people who were compared have a kinship above %.3g.", level)
        return
    first, second = (names.to_numpy()[pairs[side]] for side in ("first", "second"))
    named = [f"{a} with {b} ({k:.2f})" for a, b, k in zip(first, second, pairs["kinship"], strict=True)]
    found = f"Duplicates or relatives, with a kinship above {level:.3g}, in {counted(len(pairs), 'pair')} of people"
    found, see = f"{found}: {a_few(named)}.", "See qc/relatives.tsv."
    related = np.isin(compared, pairs[["first", "second"]])
    if settings.relatives == "remove":
        log.warning(f"{found} One of each pair was dropped. {see}")
    elif handling == Handling.MIXED_MODEL:
        log.info(f"{found} They were kept, as the mixed model allows for them. {see}")
        if n_duplicates := int((pairs["kinship"] > DUPLICATE).sum()):
            log.warning(
                f"Duplicates or identical twins make up {counted(n_duplicates, 'pair')} of people. The mixed model "
                f"takes them for twins. If a sample is repeated, list it in qc.exclude_samples. {see}"
            )
    elif handling != Handling.PANEL and related.sum() >= _MANY_PEOPLE and related.mean() >= _MANY_SHARE:
        partly = ", and polygenic predictions allow for families only in part" * (handling == Handling.PREDICTIONS)
        log.warning(
            f"This cohort holds families: {related.mean():.0%} of its people have a relative in it. The tests assume "
            f"unrelated people{partly}, so p-values can be far too small. To mend that, {_MEND} {found} {see}",
            extra={"urgent": True},
        )
    else:
        keep = "" if handling == Handling.PANEL else ", and `mixed_model: true` allows for them"
        remove = "`qc: {relatives: remove}` keeps one of each pair"
        log.warning(f"{found} The tests assume unrelated people; {remove}{keep}. {see}")
