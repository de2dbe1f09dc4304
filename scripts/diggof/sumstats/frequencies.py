"""What allele frequencies show: how the table counts them, the strand of A/T and C/G SNPs, and gaps."""

import logging
from dataclasses import dataclass

import numpy as np

from diggof.arrays import Bools, Floats
from diggof.sumstats.locate import Located

log = logging.getLogger(__name__)

_FEWEST_TO_JUDGE = 10
# A large table has a few wrong records, which do not make it a table of mixed strands.
_STRAY_SHARE = 0.001
_SETTLES_STRAND_BELOW_MAF = 0.4


@dataclass(frozen=True)
class Frequencies:
    """Per row, NaN where unknown: the frequency of the panel's effect allele in each source."""

    study: Floats
    panel: Floats
    minor_only: bool  # the table gives the minor allele's frequency, whichever allele that is

    def gap(self, reverse: Bools) -> Floats:
        """The distance between the two, once the `reverse` rows have changed allele."""
        if self.minor_only:
            return np.abs(minor(self.study) - minor(self.panel))
        return np.abs(np.where(reverse, 1 - self.study, self.study) - self.panel)


def minor(freq: Floats) -> Floats:
    return np.minimum(freq, 1 - freq)


def compare_frequencies(reported: Floats, panel: Floats, located: Located, file: str) -> Frequencies:
    """Align the table's `reported` frequencies, allowing for a column that mirrors or folds the panel's."""
    study = np.where(located.swapped, 1 - reported, reported)
    usable = located.shows_strand & np.isfinite(study) & (minor(panel) > 0)
    ours, theirs = study[usable], panel[usable]
    if len(ours) < _FEWEST_TO_JUDGE:
        return Frequencies(study, panel, minor_only=not located.shows_strand.any() and _all_minor(reported))
    direct, mirrored = np.abs(ours - theirs).mean(), np.abs(1 - ours - theirs).mean()
    folded = np.abs(minor(ours) - minor(theirs)).mean()
    if _all_minor(reported) and 2 * folded < min(direct, mirrored):
        log.info(f"The frequencies in {file} are those of the minor allele, and are compared as such.")
        return Frequencies(study, panel, minor_only=True)
    if 2 * mirrored < direct:
        log.warning(
            f"The frequencies in {file} mirror the panel's: either they are the other allele's, or one of "
            "the two has its allele names swapped throughout. Two-sided tests are not affected, but the "
            "sign of every z may be wrong."
        )
        study = 1 - study
    return Frequencies(study, panel, minor_only=False)


def settle_strands(located: Located, frequencies: Frequencies, file: str) -> tuple[Bools, Bools]:
    """Of the A/T and C/G SNPs: those on the other strand, and those whose strand stays unknown."""
    hidden, nobody = located.hides_strand, np.zeros_like(located.hides_strand)
    shown = int(located.shows_strand.sum())
    flipped = int((located.shows_strand & located.other_strand).sum())
    if flipped:
        log.info(f"Of {shown:,} SNPs in {file} that show their strand, {flipped:,} are on the other one.")
    if flipped <= _STRAY_SHARE * shown:
        return nobody, nobody
    if shown - flipped <= _STRAY_SHARE * shown and shown >= _FEWEST_TO_JUDGE:
        return hidden, nobody
    if frequencies.minor_only:
        return nobody, hidden
    settled = np.maximum(minor(frequencies.study), minor(frequencies.panel)) < _SETTLES_STRAND_BELOW_MAF
    return hidden & settled & ((frequencies.study < 0.5) != (frequencies.panel < 0.5)), hidden & ~settled


def report_gaps(dropped: int, kept: int, limit: float, file: str) -> None:
    if not dropped:
        return
    log.warning(
        f"Dropped {dropped:,} of {dropped + kept:,} variants of {file} whose frequency differs from the "
        f"panel's by more than {limit:g}."
    )


def _all_minor(reported: Floats) -> bool:
    return not (reported > 0.5).any()
