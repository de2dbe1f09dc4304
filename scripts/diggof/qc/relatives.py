"""Duplicates and relatives: which pairs the data can show, and whom to drop."""

import heapq
import logging
from collections import defaultdict
from statistics import NormalDist

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.qc.messages import a_few, counted, skipped
from diggof.settings import QcSettings
from diggof.store.genotypes import Genotypes
from diggof.structure.kinship import king, screen_pairs
from diggof.structure.pruning import Markers, evenly

log = logging.getLogger(__name__)

MAX_PEOPLE = 100_000
MAX_CANDIDATES = 5_000_000
MIN_MARKERS = 100
DUPLICATE = 2**-1.5
_DEGREES = {
    DUPLICATE: "duplicate or twin",
    2**-2.5: "first degree",
    2**-3.5: "second degree",
    2**-4.5: "third degree",
}
_FALSE_PAIRS = 0.05  # expected in a whole cohort of unrelated people
_NOISE_PEOPLE = 128


def no_pairs() -> pd.DataFrame:
    """The table of `find_relatives`, without rows."""
    kinds = {"first": int, "second": int, "kinship": float, "ibs0": float, "n_variants": int, "degree": str}
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in kinds.items()})


def check_size(n_people: int, settings: QcSettings) -> None:
    """Refuse at once to remove relatives from a cohort too large to search."""
    if settings.relatives == "remove" and n_people > MAX_PEOPLE:
        raise InputError(_too_many_people(n_people))


def find_relatives(
    genotypes: Genotypes, rows: Ints, markers: Markers, people: Bools, settings: QcSettings
) -> pd.DataFrame:
    """The related pairs among `people` by kinship over `rows`, closest first. People are store positions."""
    members = np.flatnonzero(people)
    if len(members) > MAX_PEOPLE:
        log.warning("The search for relatives was skipped. %s", _too_many_people(len(members)))
        return no_pairs()
    if skipped(settings, "relatives", len(members), len(markers), MIN_MARKERS):
        return no_pairs()
    level = _level(genotypes, rows, members, settings)
    if level is None:
        return no_pairs()
    candidates = screen_pairs(genotypes, markers, members, level, MAX_CANDIDATES)
    if candidates is None:
        problem = (
            f"More than {MAX_CANDIDATES:,} pairs of people have a kinship near or above {level:.3g}. "
            "Raise qc.kinship, or drop people with many missing calls by qc.sample_missing."
        )
        if settings.relatives == "remove":
            raise InputError(problem)
        log.warning("The search for relatives was skipped. %s", problem)
        return no_pairs()

    pairs = king(genotypes, rows, candidates)
    pairs.insert(0, "first", candidates[:, 0])
    pairs.insert(1, "second", candidates[:, 1])
    # Chance grows where two people have few calls in common, and a handful would make anyone a duplicate.
    pairs = pairs[(pairs["kinship"] > level) & (pairs["n_variants"] >= MIN_MARKERS)]
    pairs = pairs.sort_values(["kinship", "first", "second"], ascending=[False, True, True], ignore_index=True)
    pairs["degree"] = np.select([pairs["kinship"] > low for low in _DEGREES], [*_DEGREES.values()], "distant")
    _announce(pairs, genotypes.people["IID"], level, settings.relatives)
    return pairs


def choose_dropped(pairs: pd.DataFrame, missing: Floats) -> Bools:
    """Whom to drop so that no pair remains. Those with the fewest relatives stay, then the best called."""
    relatives: dict[int, set[int]] = defaultdict(set)
    for first, second in zip(pairs["first"].tolist(), pairs["second"].tolist(), strict=True):
        relatives[first].add(second)
        relatives[second].add(first)
    queue = sorted((len(others), missing[person], person) for person, others in relatives.items())
    dropped = np.zeros(len(missing), dtype=bool)
    while queue:
        *_, person = heapq.heappop(queue)
        for other in sorted(relatives.pop(person, ())):
            dropped[other] = True
            for third in relatives.pop(other) - {person}:
                relatives[third].remove(other)
                heapq.heappush(queue, (len(relatives[third]), missing[third], third))
    return dropped


def _level(genotypes: Genotypes, rows: Ints, members: Ints, settings: QcSettings) -> float | None:
    """The kinship that counts: the one asked for, or more if unrelated pairs would reach that by chance."""
    n_pairs = len(members) * (len(members) - 1) // 2
    noise = _standard_error(genotypes, rows, members)
    chance = -NormalDist().inv_cdf(_FALSE_PAIRS / n_pairs) * noise
    if chance <= settings.kinship:
        return settings.kinship
    say = log.warning if settings.relatives == "remove" else log.info
    cause = f"These {len(rows):,} variants give kinship a standard error of {noise:.2g}"
    if chance > DUPLICATE:
        say("The search for relatives was skipped. %s, too much to tell even duplicates.", cause)
        return None
    say("%s, so only pairs above %.2g count as relatives, not %g.", cause, chance, settings.kinship)
    return chance


def _standard_error(genotypes: Genotypes, rows: Ints, members: Ints) -> float:
    """From how the two halves of the genome disagree on the same pairs. LD adds to that; ancestry cancels."""
    sample = members[evenly(len(members), _NOISE_PEOPLE)]
    pairs = np.concatenate([np.column_stack([sample, np.roll(sample, step)]) for step in range(1, 9)])
    first, second = (king(genotypes, half, pairs)["kinship"] for half in np.array_split(rows, 2))
    gap = (first - second).abs().median()
    return float("inf") if np.isnan(gap) else gap / NormalDist().inv_cdf(0.75) / 2


def _too_many_people(n_people: int) -> str:
    return (
        f"Kinship takes time in the square of the number of people, and {n_people:,} is past the limit of "
        f"{MAX_PEOPLE:,}. List the relatives in qc.exclude_samples, and set qc.relatives to skip."
    )


def _announce(pairs: pd.DataFrame, names: pd.Series, level: float, action: str) -> None:
    if pairs.empty:
        log.info("No two people have a kinship above %.3g.", level)
        return
    first, second = (names.to_numpy()[pairs[side]] for side in ("first", "second"))
    named = [f"{a} with {b} ({k:.2f})" for a, b, k in zip(first, second, pairs["kinship"], strict=True)]
    log.warning(
        "Duplicates or relatives, with a kinship above %.3g, in %s of people: %s. %s See qc/relatives.tsv.",
        level,
        counted(len(pairs), "pair"),
        a_few(named),
        "One of each pair was dropped."
        if action == "remove"
        else "The tests assume unrelated people; `qc: {relatives: remove}` keeps one of each pair.",
    )
