"""Linear transformations of z ~ N(mu, corr): decorrelation, innovation, and the bands between them.

All of them need an inverse, so collinear inputs are dropped first: see `_whiten`.
"""

from dataclasses import dataclass

import numpy as np

from diggof.arrays import Floats, Ints

TRANSFORMS = ("decorrelated", "innovated", "banded")
FITS = ("marginal", "joint", "decorrelated")

# Decorrelation divides by the standard deviation of a contrast, so this caps at 100 the factor by
# which it can magnify an error in z.
MIN_CONTRAST_VARIANCE = 1e-4


@dataclass(frozen=True)
class Transformation:
    """A linear map from n inputs to m <= n inputs of unit variance."""

    matrix: Floats  # (m, m), acting on the inputs kept
    corr: Floats  # (m, m), after the map
    kept: Ints  # (m,), rising positions among the n inputs

    def apply(self, z: Floats) -> Floats:
        """Map scores or means, (..., n) -> (..., m)."""
        return z[..., self.kept] @ self.matrix.T


def transformation(corr: Floats, kind: str, bandwidth: int | None = None) -> Transformation:
    """Hall and Jin's V(b_n) for `corr` (n, n).

    "decorrelated" is b_n = 1, "innovated" is b_n = n, and "banded" takes `bandwidth`, by default
    log(n) rounded up.
    """
    _check_kind(kind, bandwidth)
    whitener, kept = _whiten(corr)
    m = len(kept)
    if bandwidth is None:
        bandwidth = {"decorrelated": 1, "innovated": m, "banded": max(1, int(np.ceil(np.log(m))))}[kind]
    band = np.triu(whitener, 1 - min(int(bandwidth), m))
    band /= np.linalg.norm(band, axis=0)
    new_corr = np.clip(band.T @ band, -1.0, 1.0)
    np.fill_diagonal(new_corr, 1.0)
    return Transformation(band.T @ whitener, new_corr, kept)


def apply_transform(
    z: Floats, corr: Floats, kind: str | None, bandwidth: int | None = None
) -> tuple[Floats, Floats, Ints]:
    """Transformed z (..., m), its correlation (m, m), and the positions kept (m,).

    With no `kind` nothing changes, unless a `bandwidth` asks for "banded".
    """
    if kind is None and bandwidth is None:
        return z, corr, np.arange(len(corr))
    mapping = transformation(corr, "banded" if kind is None else kind, bandwidth)
    return mapping.apply(z), mapping.corr, mapping.kept


def apply_fit(z: Floats, corr: Floats, fit: str) -> tuple[Floats, Floats, Ints]:
    """Turn marginal scores (..., n) into those of another fit, returned as by `apply_transform`.

    The marginal and the joint fit are each the other times its inverse correlation, rescaled, so the
    joint fit has the algebra of the innovated transformation.
    """
    if fit not in FITS:
        raise ValueError(f"fit is {fit!r}. Use one of {', '.join(FITS)}.")
    return apply_transform(z, corr, {"joint": "innovated", "decorrelated": "decorrelated"}.get(fit))


def _check_kind(kind: str, bandwidth: int | None) -> None:
    if kind not in TRANSFORMS:
        raise ValueError(f"transform is {kind!r}. Use one of {', '.join(TRANSFORMS)}, or None.")
    if bandwidth is None:
        return
    if isinstance(bandwidth, bool) or not isinstance(bandwidth, int | np.integer) or bandwidth < 1:
        raise ValueError(f"bandwidth is {bandwidth!r}. Use a whole number of at least 1.")
    if kind != "banded":
        raise ValueError(f'bandwidth is {bandwidth!r}, which {kind!r} does not take. Use "banded".')


def _whiten(corr: Floats) -> tuple[Floats, Ints]:
    """The inverse (m, m) of the lower Cholesky factor of the inputs kept, and their positions. It never looks at z.

    An input is regressed on those kept before it, and dropped if the residual, as a contrast of unit
    length, has a variance below MIN_CONTRAST_VARIANCE.
    """
    corr = np.asarray(corr, dtype=np.float64)
    whitener = np.zeros_like(corr)
    kept = np.empty(len(corr), dtype=np.intp)
    m = 0
    for column in range(len(corr)):
        loadings = whitener[:m, :m] @ corr[column, kept[:m]]
        slopes = loadings @ whitener[:m, :m]
        residual = 1.0 - loadings @ loadings
        if residual >= MIN_CONTRAST_VARIANCE * (1.0 + slopes @ slopes):
            whitener[m, : m + 1] = np.append(-slopes, 1.0) / np.sqrt(residual)
            kept[m] = column
            m += 1
    return whitener[:m, :m], kept[:m]
