"""The leading eigenvectors of a symmetric matrix that can only be multiplied, by block Lanczos.

scipy's lobpcg needs 2.3 times the passes over the calls, and its eigsh 3.8 times (tests/benchmarks/handwritten.py).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from diggof.arrays import Bools, Floats
from diggof.progress import progress

TOLERANCE = 1e-5  # of a residual, relative to the largest eigenvalue; products are in float32
_EARLY_PASSES = 20  # later, the small eigenproblem costs more than a pass and is solved only now and then


@dataclass(frozen=True)
class Eigenvectors:
    """Unit vectors (n, k), of the largest eigenvalue first, and whether each met TOLERANCE."""

    vectors: Floats
    converged: Bools


def leading_eigenvectors(multiply: Callable[[Floats], Floats], start: Floats, k: int, passes: int) -> Eigenvectors:
    """Grow a Krylov basis from `start` (width, n), calling `multiply` on such rows at most `passes` times."""
    width, n = start.shape
    capacity = min(n, width * passes)
    basis, projected = np.empty((capacity, n)), np.zeros((capacity, capacity))
    rest, size = start, 0
    for done in progress(range(1, passes + 1), "Principal components", unit="pass"):
        new = slice(size, min(size + width, capacity))
        basis[new] = _orthonormal(rest[: new.stop - size], basis[:size])
        size = new.stop
        image = multiply(basis[new])
        projected[new, :size] = image @ basis[:size].T
        rest = image - projected[new, :size] @ basis[:size]
        if size == capacity or (size >= k and (done <= _EARLY_PASSES or done % 5 == 0)):
            values, weights = np.linalg.eigh(projected[:size, :size], UPLO="L")
            values, weights = values[::-1][:k], weights[:, ::-1][:, :k]
            converged = np.linalg.norm(weights[new].T @ rest, axis=1) <= TOLERANCE * values[0]
            if size == capacity or converged.all():
                break
    return Eigenvectors(basis[:size].T @ weights, converged)


def _orthonormal(rows: Floats, basis: Floats) -> Floats:
    # Twice, as rows that the basis nearly spans come out of the first round as rounding noise.
    for _ in range(2):
        rows = np.linalg.qr((rows - (rows @ basis.T) @ basis).T)[0].T
    return rows
