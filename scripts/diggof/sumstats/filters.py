"""Drop matched variants whose z-scores the panel's LD would not describe."""

import logging

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.settings import MatchSettings
from diggof.status import Statuses
from diggof.sumstats.frequencies import minor
from diggof.sumstats.status import MatchStatus

log = logging.getLogger(__name__)

_USUAL_SAMPLE_QUANTILE = 0.9
_SAME_Z = 1e-3


def panel_values(panel: pd.DataFrame, name: str, row: Ints) -> Floats:
    """A number column of the panel for each table row; NaN if the row is unmatched or the column absent."""
    if name not in panel:
        return np.full(len(row), np.nan, np.float32)
    return np.where(row >= 0, panel[name].to_numpy(np.float32)[row], np.nan)


def drop_by_panel(statuses: Statuses, panel: pd.DataFrame, row: Ints, min_mac: float) -> None:
    """Variants that are constant in the panel, fail its QC, or are too rare there to estimate LD."""
    mac = panel_values(panel, "mac", row)
    statuses.drop(mac == 0, MatchStatus.CONSTANT)
    codes = panel["status"].cat.codes.to_numpy()[row]
    for code, reason in enumerate(panel["status"].cat.categories):
        if reason != MatchStatus.OK:
            statuses.drop(codes == code, MatchStatus.PANEL_QC, reason)
    statuses.drop(mac < min_mac, MatchStatus.RARE_IN_PANEL)


def drop_by_sample_size(statuses: Statuses, table: pd.DataFrame, matching: MatchSettings, file: str) -> None:
    """Scores from fewer people follow LD less closely, and those of a few carriers are not normal."""
    n = table["n"].to_numpy()
    known = n[statuses.ok & np.isfinite(n)]
    if not len(known):
        return
    usual = np.quantile(known, _USUAL_SAMPLE_QUANTILE)
    if count := statuses.drop(n < matching.min_n_share * usual, MatchStatus.SMALL_SAMPLE):
        log.warning(
            f"Sample sizes in {file} are very uneven. Dropped {count:,} variants tested in under "
            f"{matching.min_n_share:.0%} of the usual {usual:,.0f} people."
        )
    copies = np.round(2 * n * minor(table["freq"].to_numpy()))
    statuses.drop(copies < matching.min_study_mac, MatchStatus.RARE_IN_STUDY)


def handle_unsigned(statuses: Statuses, signed: Bools, file: str, *, signs_needed: bool) -> None:
    """A variant of unknown sign, as with an odds ratio rounded to 1, serves only tests that ignore signs."""
    count = int((statuses.ok & ~signed).sum())
    if not count:
        return
    if count == statuses.ok.sum():
        problem = f"{file} gives no direction of effect (an effect allele and its effect)"
        if signs_needed:
            raise InputError(
                f"{problem}. One-sided tests and joint or decorrelated fits need it. Name those columns under "
                "`columns`, or use `fit: marginal` and `sided: 2`."
            )
        log.warning(
            f"{problem}. Most two-sided marginal tests need none, and every z is shown as positive. Burden and SKAT-O "
            "add up directions, so they cannot be done, and the omnibus goes without its burden part."
        )
    elif signs_needed:
        statuses.drop(~signed, MatchStatus.SIGN_UNKNOWN)
        log.warning(f"Dropped {count:,} variants of {file} whose direction of effect is unknown.")
    else:
        log.info(f"{count:,} variants of {file} have no known direction. Their z is shown as positive.")


def drop_duplicates(statuses: Statuses, row: Ints, z: Floats, file: str) -> None:
    """Of the rows that match one panel variant, keep the first if they agree, and otherwise none."""
    ok = statuses.ok
    if not ok.any():
        return
    shared = np.flatnonzero(ok & (np.bincount(row[ok], minlength=row.max() + 1) > 1)[row])
    groups = pd.Series(z[shared]).groupby(row[shared])
    conflicting, repeated = np.zeros_like(ok), np.zeros_like(ok)
    conflicting[shared] = groups.transform("max") - groups.transform("min") > _SAME_Z
    repeated[shared] = groups.cumcount() > 0
    if count := statuses.drop(conflicting, MatchStatus.CONFLICTING):
        log.warning(f"Dropped {count:,} rows of {file} that give different results for the same variant.")
    statuses.drop(repeated, MatchStatus.REPEATED)
