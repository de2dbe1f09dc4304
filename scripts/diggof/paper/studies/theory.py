"""The paper's figures that need no replicates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Floats
from diggof.design import rejection_boundary, signal_to_noise
from diggof.paper.studies.correlations import polynomial, unit_diagonal
from diggof.paper.studies.null_data import haplotype_panel

_SIGNAL_POSITIONS = {"Signals apart: 16, 32, 48": (16, 32, 48), "Signals together: 16, 17, 18": (16, 17, 18)}
_SNR_INPUTS = 50


def boundaries(panel: str, tests: dict[str, Any]) -> pd.DataFrame:
    """The rejection boundary of each labelled test. The paper gives no size, level or correlation."""
    curves = {name: rejection_boundary(np.eye(100), test, 0.05, method="exact") for name, test in tests.items()}
    table = _long(panel, "rank", "test", "boundary", curves)
    return table[table["boundary"] > 0]


def snr_by_position() -> pd.DataFrame:
    corr = polynomial(_SNR_INPUTS)
    kinds = ("decorrelated", "innovated")
    return pd.concat(
        _long(panel, "position", "transform", "snr", {k: signal_to_noise(_means(at), corr, k) for k in kinds})
        for panel, at in _SIGNAL_POSITIONS.items()
    )


def snr_by_bandwidth() -> pd.DataFrame:
    corr, widths = polynomial(_SNR_INPUTS), range(1, _SNR_INPUTS + 1)

    def largest(mean: Floats) -> Floats:
        return np.array([signal_to_noise(mean, corr, "banded", bandwidth=width).max() for width in widths])

    return pd.concat(
        _long(panel, "bandwidth", "transform", "largest_snr", {"banded": largest(_means(at))})
        for panel, at in _SIGNAL_POSITIONS.items()
    )


def bivariate_surfaces() -> pd.DataFrame:
    grid, ratios = _bivariate()
    return pd.concat(grid.assign(panel=name, snr=snr) for name, snr in ratios.items())


def bivariate_contrasts() -> pd.DataFrame:
    grid, ratios = _bivariate()
    pairs = [("marginal", "joint"), ("marginal", "sum"), ("joint", "sum")]
    return pd.concat(grid.assign(panel=f"{a} minus {b}", difference=ratios[a] - ratios[b]) for a, b in pairs)


def genotype_correlation(seed: int) -> pd.DataFrame:
    corr = unit_diagonal(np.cov(haplotype_panel(seed).T))
    first, second = np.indices(corr.shape).reshape(2, -1) + 1
    columns = {"variant": first, "other_variant": second, "correlation": corr.ravel()}
    return pd.DataFrame({"panel": "20 common variants", **columns})


def _bivariate() -> tuple[pd.DataFrame, dict[str, Floats]]:
    """A grid of effects a and correlations, and the three signal-to-noise ratios on it when b = 1."""
    a, rho = (axis.ravel() / 20 for axis in np.mgrid[-20:21, -20:21])
    ratios = {"marginal": rho * a + 1, "joint": np.sqrt(1 - rho**2), "sum": (a + 1) * np.sqrt((1 + rho) / 2)}
    return pd.DataFrame({"a": a, "rho": rho}), ratios


def _means(positions: Sequence[int]) -> Floats:
    return np.isin(np.arange(1, _SNR_INPUTS + 1), positions).astype(float)


def _long(panel: str, index: str, series: str, value: str, curves: dict[str, Floats]) -> pd.DataFrame:
    """A row for each point of each curve, the points being numbered from 1."""
    return pd.concat(
        pd.DataFrame({"panel": panel, series: name, index: np.arange(1, len(curve) + 1), value: curve})
        for name, curve in curves.items()
    )
