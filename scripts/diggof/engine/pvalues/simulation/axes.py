"""The principal axes of the LD, and the directions along which a set of scores is likeliest to grow extreme."""

from dataclasses import dataclass

import numpy as np

from diggof.arrays import Bools, Floats
from diggof.engine.pvalues.problem import Null

# Without large blocks of LD, or with many of one size, a tail has more corners than a mixture can cover.
SMALLEST_BLOCK = 6.0  # the largest eigenvalue
MOST_BLOCKS = 7.0  # the sum of the squared eigenvalues, over the largest one's square
# A row of L Λ^power points at one variant for 0, and at ever larger blocks of LD round it for the others.
POWERS = (0.0, 0.5, 1.5)
ALIKE = 0.98  # the cosine above which two directions are one
CHUNK = 128


@dataclass(frozen=True)
class Axes:
    """z = factor @ x for standard normal x, whose coordinates are principal components, the largest first."""

    factor: Floats  # (n, rank), float32
    rotation: Floats  # (rank, rank), float32: turns the x of the null's own factor into these
    spectrum: Floats  # (rank,): each eigenvalue over the largest
    directions: Floats  # (directions, rank), float32, of length 1
    variants: int  # how many of them, the first, point at single variants


def strong_axes(null: Null) -> Axes | None:
    """The axes, if the LD is strong enough for importance sampling. The null keeps them."""
    if Axes not in null.kept:
        null.kept[Axes] = _axes(null.factor, null.sided) if len(null.factor) >= SMALLEST_BLOCK else None
    axes: Axes | None = null.kept[Axes]
    return axes


def _axes(factor: Floats, sided: int) -> Axes | None:
    values, vectors = np.linalg.eigh((factor.T @ factor).astype(float))  # quick, as real LD has a low rank
    spectrum = np.maximum(values[::-1] / values[-1], 1e-12)
    if values[-1] < SMALLEST_BLOCK or spectrum @ spectrum > MOST_BLOCKS:
        return None
    rotation = vectors.T[::-1].astype(np.float32)
    rotated = factor @ rotation.T
    variants = _distinct(rotated, sided)
    blocks = np.concatenate([variants * (spectrum**power).astype(np.float32) for power in POWERS])
    return Axes(rotated, rotation, spectrum, _distinct(blocks, sided), len(variants))


def _distinct(rows: Floats, sided: int) -> Floats:
    """The rows at length 1, less each that is alike to an earlier one."""
    rows = (rows / np.maximum(np.linalg.norm(rows.astype(float), axis=1, keepdims=True), 1e-30)).astype(np.float32)
    rows[np.abs(rows) < 1e-12] = 0.0  # subnormal numbers would slow every product

    def alike(some: Floats, others: Floats) -> Bools:
        cosines = some @ others.T
        return (np.abs(cosines) if sided == 2 else cosines) > ALIKE

    kept, count = np.empty_like(rows), 0
    for start in range(0, len(rows), CHUNK):
        new = rows[start : start + CHUNK]
        new = new[~alike(new, kept[:count]).any(axis=1)]
        covered = np.zeros(len(new), bool)
        for at, neighbours in enumerate(alike(new, new)):
            if not covered[at]:
                covered |= neighbours
                kept[count] = new[at]
                count += 1
    return kept[:count].copy()
