"""Say when a study's z-scores may be far from normal, which summary statistics give no means to correct."""

import logging

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats
from diggof.sumstats.frequencies import minor

log = logging.getLogger(__name__)

_FEW_COPIES = 100  # of the minor allele in the study
_FEW_IN_CASES = 10  # copies expected among the cases, or among the controls if they are fewer


def warn_of_tails(table: pd.DataFrame, panel_freq: Floats, tested: Bools, file: str) -> None:
    """The panel's frequencies stand in for any that the study lacks."""
    freq, n, cases = (table[name].to_numpy()[tested] for name in ("freq", "n", "n_cases"))
    copies = 2 * n * minor(np.where(np.isnan(freq), panel_freq[tested], freq))
    share = minor(cases / np.where(n > 0, n, np.nan))
    at_risk = np.count_nonzero(np.where(share > 0, copies * share < _FEW_IN_CASES, copies < _FEW_COPIES))
    if not at_risk:
        return
    if (share > 0).any():
        few = f"{_FEW_IN_CASES} minor alleles expected in the cases, or in the controls. Their"
        limit = np.ceil(_FEW_IN_CASES / np.median(share[share > 0]))
    else:
        few, limit = (
            f"{_FEW_COPIES} minor alleles. If the trait is skewed, or has few cases or events, their",
            _FEW_COPIES,
        )
    log.warning(
        f"{at_risk:,} of the {len(copies):,} variants tested from {file} have under {few} z-scores are not normal, and "
        "their genes' p-values can be far too small, unless the GWAS used a saddlepoint, Firth's test or rank-normal "
        "scores. diggof cannot apply its tail correction to summary statistics. To leave such variants out, set "
        f"`matching.min_study_mac` to {limit:.0f}."
    )
