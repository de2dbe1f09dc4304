"""Checks on each person's heterozygosity: outliers on the autosomes, and sex on X."""

import logging
import math

import numpy as np

from diggof.arrays import Bools, Floats, Ints
from diggof.io.genotypes.people import FEMALE, MALE, UNKNOWN_SEX
from diggof.qc.messages import MIN_PEOPLE, outcome, skipped
from diggof.settings import QcSettings
from diggof.store.bits import TWO_COPIES
from diggof.store.counts import count_by_person, heterozygous_by_person, share
from diggof.store.genotypes import Genotypes
from diggof.structure.pruning import Markers
from diggof.wording import a_few, counted

log = logging.getLogger(__name__)

MIN_AUTOSOMAL_MARKERS = 200
MIN_X_MARKERS = 50
MALE_F, FEMALE_F = 0.8, 0.5
_MIN_EXPECTED = 10  # calls of a kind; with fewer to expect, a person's count says little
_SURPRISING = 0.01


def inbreeding(genotypes: Genotypes, markers: Markers, people: Bools) -> tuple[Floats, Floats]:
    """F = 1 - observed / expected heterozygous calls, and the expected. F is NaN outside `people`."""
    observed, expected = heterozygous_by_person(genotypes, markers.rows, markers.freq)
    return np.where(people & (expected >= _MIN_EXPECTED), 1 - share(observed, expected), np.nan), expected


def check_heterozygosity(
    genotypes: Genotypes, markers: Markers, people: Bools, settings: QcSettings
) -> tuple[Floats, Bools]:
    """Each person's F on the autosomal `markers`, and whether it is an outlier."""
    if skipped(settings, "heterozygosity", int(people.sum()), len(markers), MIN_AUTOSOMAL_MARKERS):
        return np.full(len(people), np.nan), np.zeros_like(people)
    f, _ = inbreeding(genotypes, markers, people)
    limit = settings.heterozygosity_sd
    distance = share(np.abs(f - np.nanmean(f)), float(np.nanstd(f, ddof=1)))
    outliers = distance > limit
    n_outliers = int(outliers.sum())
    if not n_outliers:
        log.info("Nobody's heterozygosity is more than %g standard deviations from the mean.", limit)
        return f, outliers

    worst = np.flatnonzero(outliers)[np.argsort(-distance[outliers], kind="stable")]
    names = genotypes.people["IID"].to_numpy()
    expected, as_far = (people.sum() * math.erfc(d / math.sqrt(2)) for d in (limit, distance[worst[0]]))
    by_chance = as_far > _SURPRISING and n_outliers <= expected + 3 * math.sqrt(expected) + 1
    log.log(
        logging.INFO if by_chance and settings.heterozygosity == "report" else logging.WARNING,
        "Heterozygosity is more than %g standard deviations from the mean in %s: %s. Chance alone would give "
        "about %.1f. Contamination lowers F, inbreeding raises it, and a different ancestry can do either. %s",
        limit,
        counted(n_outliers, "person", "people"),
        a_few([f"{names[person]} (F = {f[person]:.2f})" for person in worst]),
        expected,
        outcome(settings, "heterozygosity"),
    )
    return f, outliers


def infer_sex(genotypes: Genotypes, markers: Markers, people: Bools) -> tuple[Floats, Ints]:
    """Each person's F on the X `markers`, and the sex that it shows, if any."""
    f = np.full(len(people), np.nan)
    if people.sum() >= MIN_PEOPLE and len(markers) >= MIN_X_MARKERS:
        f, expected = inbreeding(genotypes, markers, people)
        # Some files give males dosages from 0 to 1, which look heterozygous but never reach two copies.
        twos = count_by_person(genotypes, markers.rows, TWO_COPIES, "Sex check")
        expected_twos = expected * np.sum(markers.freq**2) / np.sum(2 * markers.freq * (1 - markers.freq))
        f[np.isfinite(f) & (twos == 0) & (expected_twos >= _MIN_EXPECTED)] = 1
    return f, np.select([f > MALE_F, f < FEMALE_F], [MALE, FEMALE], UNKNOWN_SEX).astype(np.int8)


def check_sex(names: list[str], recorded: Ints, inferred: Ints, settings: QcSettings) -> Bools:
    """Whose X chromosome contradicts their recorded sex."""
    compared = (recorded != UNKNOWN_SEX) & (inferred != UNKNOWN_SEX)
    mismatch = compared & (recorded != inferred)
    if not compared.any():
        level = logging.WARNING if settings.sex == "remove" else logging.INFO
        log.log(level, "The sex check was skipped: nobody has both a recorded sex and one that X shows.")
    elif not mismatch.any():
        log.info("The X chromosome agrees with the recorded sex in all %d people compared.", compared.sum())
    else:
        swapped = mismatch.sum() > compared.sum() / 2
        log.warning(
            "The X chromosome contradicts the recorded sex of %s: %s. %s %s",
            counted(int(mismatch.sum()), "person", "people"),
            a_few([names[person] for person in np.flatnonzero(mismatch)]),
            "So many suggest swapped codes: 1 is male, 2 female." if swapped else "Samples may be mixed up.",
            outcome(settings, "sex"),
        )
    return mismatch
