"""The paper's correlation matrices."""

from typing import Literal

import numpy as np

from diggof.arrays import Floats

# Within block A, within block B, and between them: a constant, or polynomial decay.
Entry = float | Literal["decay"]
Blocks = tuple[Entry, Entry, Entry]

STRUCTURES: dict[str, Blocks] = {
    "A": (0.5, 0, 0),
    "B": (0.5, 0.2, 0),
    "C": (0.5, 0.2, 0.2),
    "D": (0.5, 0.2, 0.33),
}


def seven_cases(rho: float) -> dict[str, Blocks]:
    """The paper's seven patterns. It uses rho = 0.5 for type I errors and 0.3 for power."""
    return {
        "Case 1": (0, 0, 0),
        "Case 2": (rho, 0, 0),
        "Case 3": (rho, rho, 0),
        "Case 4": (rho, rho, rho),
        "Case 5": ("decay", 0, 0),
        "Case 6": ("decay", "decay", 0),
        "Case 7": ("decay", "decay", "decay"),
    }


def equal(n: int, rho: float) -> Floats:
    return np.where(_lags(n) == 0, 1.0, rho)


def polynomial(n: int, gamma: float = 1) -> Floats:
    """(1 + |i-j|)^-gamma. The |i-j|^-1 of the paper's captions is no correlation matrix."""
    return (1.0 + _lags(n)) ** -gamma


def exponential(n: int, gamma: float) -> Floats:
    return gamma ** _lags(n)


def inverse(corr: Floats) -> Floats:
    return unit_diagonal(np.linalg.inv(corr))


def two_blocks(n: int, size_a: int, blocks: Blocks) -> Floats:
    """Block A is the first `size_a` of the n covariates."""
    within_a, within_b, between = (polynomial(n) if entry == "decay" else equal(n, entry) for entry in blocks)
    corr = between
    corr[:size_a, :size_a] = within_a[:size_a, :size_a]
    corr[size_a:, size_a:] = within_b[size_a:, size_a:]
    return corr


def unit_diagonal(covariance: Floats) -> Floats:
    scale = np.sqrt(np.diag(covariance))
    corr = covariance / np.outer(scale, scale)
    np.fill_diagonal(corr, 1.0)
    return np.clip((corr + corr.T) / 2, -1, 1)


def normal_draws(corr: Floats, draws: int, rng: np.random.Generator) -> Floats:
    """Float32 draws (draws, n) of N(0, corr), which may be singular."""
    return rng.standard_normal((draws, len(corr)), dtype=np.float32) @ _root(corr).astype(np.float32)


def _root(corr: Floats) -> Floats:
    """R (n, n) such that normal draws @ R have correlation `corr`, or the nearest that is possible."""
    values, vectors = np.linalg.eigh(corr)
    factor = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return factor / np.linalg.norm(factor, axis=0)


def _lags(n: int) -> Floats:
    return np.abs(np.subtract.outer(np.arange(n), np.arange(n))).astype(float)
