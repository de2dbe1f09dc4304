"""Whether the panel is of the study's ancestry, as far as allele frequencies can show."""

import logging
from typing import NamedTuple

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.sumstats.frequencies import Frequencies, minor
from diggof.sumstats.locate import position_keys

log = logging.getLogger(__name__)

# Populations of one continent mostly lie below this, and those of two continents far above.
LARGEST_FST = 0.02

_COMMON = 0.05
_FEWEST_SNPS = 20
_MOST_SNPS = 200_000
_MEDIAN_CHI_SQUARE = 0.455
_SMALLEST_STUDY = 200  # people, assumed where the table gives no sample size
_REGION_BITS = 20  # SNPs within a megabase may all repeat one chance difference
_RARITY = 4  # minus the log of the chance that sampling goes further


class Divergence(NamedTuple):
    fst: float
    chance: float  # how large sampling alone could make it

    @property
    def too_large(self) -> bool:
        return self.fst > LARGEST_FST + self.chance


def divergence(study: Floats, panel: Floats, people: Floats, panel_alleles: Floats, regions: Ints) -> Divergence | None:
    """Fst from each SNP's frequency in the two sources, less what their sizes explain. None with few common SNPs.

    The squared difference over 2pq is about Fst plus sampling noise, times a chi-square. Its median is used,
    so that a few wrong records or selected loci do not count.
    """
    mean = (study + panel) / 2
    common = minor(mean) >= _COMMON
    if common.sum() < _FEWEST_SNPS:
        return None
    squares = (study - panel)[common] ** 2 / (2 * mean * (1 - mean))[common]
    alleles = 2 * np.where(people > 0, people, _SMALLEST_STUDY)
    noise = float(np.median((1 / alleles + 1 / panel_alleles)[common])) / 2
    # A chi-square over its k degrees of freedom seldom exceeds 1 + 2 sqrt(x/k) + 2x/k (Laurent and Massart's bound).
    share = _RARITY / len(np.unique(regions[common]))
    chance = noise * 2 * (np.sqrt(share) + share) / _MEDIAN_CHI_SQUARE
    return Divergence(max(float(np.median(squares)) / _MEDIAN_CHI_SQUARE - noise, 0), float(chance))


def report_ancestry(
    frequencies: Frequencies, people: Floats, panel: pd.DataFrame, row: Ints, usable: Bools, file: str
) -> None:
    """Compare the `usable` rows of the table, each of `people` and matched to that `row` of the panel."""
    rows = np.flatnonzero(usable & np.isfinite(frequencies.study) & (minor(frequencies.panel) > 0))
    if not len(rows):
        return
    rows = rows[:: 1 + len(rows) // _MOST_SNPS]
    ours, theirs, matched = frequencies.study[rows], frequencies.panel[rows], panel.iloc[row[rows]]
    if frequencies.minor_only:
        ours, theirs = minor(ours), minor(theirs)
    regions = position_keys(matched, panel["chrom"].cat.categories) >> _REGION_BITS
    found = divergence(ours, theirs, people[rows], matched["mac"].to_numpy() / minor(theirs), regions)
    if found and found.too_large:
        log.warning(
            f"The LD panel seems to be of other ancestry than {file}: their allele frequencies differ by an Fst of "
            f"{found.fst:.3f}, where {LARGEST_FST} is the limit. Its LD can make gene p-values far too small. "
            "Use a panel of the study's ancestry."
        )
    elif found:
        log.info(f"The allele frequencies of {file} and the panel differ by an Fst of {found.fst:.3f}.")
