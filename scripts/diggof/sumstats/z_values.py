"""Z-scores from what a GWAS table reports: their size from the p-value, their sign from the effect."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from diggof.arrays import Bools, Floats

# Rounded effects, and Wald tests beside score or saddlepoint tests, stay within this much of each other.
_TOLERATED_GAP = 0.5
_TOLERATED_RATIO = 0.25
_FEWEST_TO_JUDGE = 10
_NEAR_ONE = 0.1


@dataclass(frozen=True)
class Scores:
    """One value per row. `z` is NaN without a statistic, and positive where it is not `signed`."""

    z: Floats
    signed: Bools
    bounded: Bools  # p is 0 and nothing else gives a size, so z is a lower bound
    compared: Bools  # both p and a second statistic give a size
    disagree: Bools


def z_from_log10p(log10p: Floats) -> Floats:
    """The |z| of two-sided p-values, accurate however small they are."""
    return np.abs(ndtri_exp(log10p * np.log(10) - np.log(2)))


def holds_odds_ratios(rows: pd.DataFrame) -> bool:
    """Whether a block's betas are ratios: none is negative, and with no association they are near 1."""
    beta = rows["beta"].to_numpy()
    null = beta[(rows["log10p"].to_numpy() > np.log10(0.5)) & np.isfinite(beta)]
    if len(null) < _FEWEST_TO_JUDGE or (beta < 0).any():
        return False
    return bool(np.abs(np.quantile(null, [0.4, 0.6]) - 1).max() < _NEAR_ONE)


def z_scores(rows: pd.DataFrame) -> Scores:
    """Scores of a block from `diggof.io.gwas.table`, with columns log10p, p_is_bound, beta, se and z."""
    beta, se, given = (rows[name].to_numpy() for name in ("beta", "se", "z"))
    p_is_bound = rows["p_is_bound"].to_numpy()
    from_p = z_from_log10p(rows["log10p"].to_numpy())
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        second = np.abs(np.where(np.isfinite(given), given, beta / np.where((se > 0) & (se < np.inf), se, np.nan)))
    has_second = np.isfinite(second)
    has_p = np.isfinite(from_p) & ~p_is_bound
    size = np.where(has_second & ~has_p, second, from_p)
    direction = np.sign(np.where(np.nan_to_num(beta) != 0, np.nan_to_num(beta), np.nan_to_num(given)))
    compared = has_p & has_second & (direction != 0)
    gap = np.abs(np.where(compared, from_p, 0) - np.where(compared, second, 0))
    return Scores(
        z=np.where(direction < 0, -size, size),
        signed=(direction != 0) | (size == 0),
        bounded=p_is_bound & ~has_second,
        compared=compared,
        disagree=gap > _TOLERATED_GAP + _TOLERATED_RATIO * from_p,
    )
