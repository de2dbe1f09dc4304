"""The guard against a table that holds only the variants with small p-values."""

import logging

import numpy as np
from scipy.special import ndtr

from diggof.arrays import Floats
from diggof.errors import InputError

log = logging.getLogger(__name__)

SELECTED_NOTE = "warning: the variants were selected by p-value, so this p-value is too small"

# Fewer variants than this can all be significant because they share one signal.
_FEWEST_TO_JUDGE = 10
# So many rows missing above the largest p-value are no accident, even with LD.
_MISSING_ROWS = 200
_LARGEST_CUT = 0.9
# Hits with a few stray rows: under 2% have p > 0.1, where a heavily polygenic trait has about half.
_STRAY_SHARE = 0.02
_THIN_SHARE = 0.1


def check_selection(z: Floats, file: str, *, allowed: bool) -> bool:
    """Whether the whole table's scores `z` were selected by p-value. Stops on that unless `allowed`."""
    p = 2 * ndtr(-np.abs(z[np.isfinite(z)]))
    evidence = _evidence(p)
    if evidence is None:
        _warn_if_doubtful(p, file)
        return False
    problem = (
        f"{file} seems to be filtered by p-value, holding only the significant hits: {evidence}. "
        "Gene tests assume that variants were not selected by their p-values"
    )
    if not allowed:
        raise InputError(
            f"{problem}. Use the full results of the GWAS, or set `matching: {{allow_selected: true}}` "
            "to accept gene p-values that are too small."
        )
    log.warning(f"{problem}, so the gene p-values are too small and only rank the genes.")
    return True


def _evidence(p: Floats) -> str | None:
    if len(p) < _FEWEST_TO_JUDGE:
        return None
    largest = float(p.max())
    cut_short = largest <= _LARGEST_CUT and len(p) * (1 - largest) >= _MISSING_ROWS
    if largest <= 0.0501 or cut_short:
        return f"none of its {len(p):,} p-values is above {largest:.2g}"
    if len(p) >= _MISSING_ROWS and np.mean(p > 0.1) < _STRAY_SHARE:
        return f"only {np.sum(p > 0.1):,} of its {len(p):,} p-values are above 0.1"
    return None


def _warn_if_doubtful(p: Floats, file: str) -> None:
    large = int(np.sum(p > 0.5))
    if large < _THIN_SHARE * len(p) and (len(p) >= 2 * _FEWEST_TO_JUDGE or p.max() <= 0.05):
        log.warning(
            f"Only {large:,} of the {len(p):,} p-values in {file} are above 0.5. That suits a strongly "
            "associated region, but if rows were left out for their p-values, gene p-values are too small."
        )
