"""The distribution of a residual, as a cumulant function for each unit of a person's weight."""

import numpy as np

from diggof.arrays import Floats, Ints

_ATOM_WIDTH = 0.02  # on the scale of asinh(residual / its standard deviation)
_LEAST_VARIANCE = 0.03  # of a stratum, as a share of what the model assumes
_GRID_SCALE, _GRID_STEP, _GRID_HALF = 0.004, 0.04, 270  # tilts of SCALE × sinh(k × STEP), out to about 100


class ResidualLaw:
    """The residuals' own distribution in each stratum (Bi et al. 2020), tabulated once.

    Dividing it by the stratum's mean weight lets a person of twice the weight count as two people, as is exact
    for Poisson counts. `cumulants` holds the second to the fourth, (3, strata).
    """

    def __init__(self, residuals: Floats, weights: Floats, strata: Ints) -> None:
        groups = [(residuals[strata == s], weights[strata == s].mean()) for s in range(strata.max() + 1)]
        self.means: Floats = np.array([r.mean() / weight for r, weight in groups])
        self.reach = float(np.abs(residuals).max())
        self._units = np.array([max(r.std(), np.sqrt(_LEAST_VARIANCE * weight)) for r, weight in groups])
        self._grid = _GRID_SCALE * np.sinh(_GRID_STEP * np.arange(-_GRID_HALF, _GRID_HALF + 1))
        tables, cumulants = [], []
        for (r, weight), unit in zip(groups, self._units, strict=True):
            x = (r - r.mean()) / unit
            tables.append(_tabulate(x, self._grid) / weight)
            squares = x * x
            shape = [1, (squares * x).mean(), (squares * squares).mean() - 3 * squares.mean() ** 2]
            cumulants.append(shape * unit ** np.arange(2, 5) / weight)
        self.cumulants: Floats = np.array(cumulants).T
        self._values, self._slopes, self._curvatures = np.hstack(tables)

    def at(self, tilts: Floats, strata: Ints) -> tuple[Floats, Floats, Floats]:
        """K about the mean and two derivatives: Hermite's cubic within the table, and a parabola beyond it."""
        unit = self._units[strata]
        tilts = tilts * unit
        inside = np.clip(tilts, self._grid[0], self._grid[-1])
        cell = np.arcsinh(inside / _GRID_SCALE) / _GRID_STEP + _GRID_HALF
        cell = np.clip(cell.astype(np.intp), 0, 2 * _GRID_HALF - 1)
        left, place = self._grid[cell], cell + strata * len(self._grid)
        width = self._grid[cell + 1] - left
        x, first, last = (inside - left) / width, self._slopes[place], self._slopes[place + 1]
        chord = (self._values[place + 1] - self._values[place]) / width
        square, cube = 3 * chord - 2 * first - last, first + last - 2 * chord
        value = self._values[place] + width * x * (first + x * (square + x * cube))
        slope = first + x * (2 * square + 3 * x * cube)
        curvature = (1 - x) * self._curvatures[place] + x * self._curvatures[place + 1]
        beyond = tilts - inside
        value += beyond * (slope + beyond * curvature / 2)
        return value, (slope + beyond * curvature) * unit, curvature * unit**2


def _tabulate(x: Floats, grid: Floats) -> Floats:
    """K, K' and K'' (3, grid) of centred values, merged into narrow bins. A normal part brings the variance to 1."""
    bins = np.rint(np.arcsinh(x) / _ATOM_WIDTH).astype(np.intp)
    counts, sums = np.bincount(bins - bins.min()), np.bincount(bins - bins.min(), x)
    atoms, shares = sums[counts > 0] / counts[counts > 0], counts[counts > 0] / len(x)
    peak = np.where(grid > 0, atoms[-1], atoms[0])
    offsets = atoms - peak[:, None]
    terms = shares * np.exp(np.maximum(grid[:, None] * offsets, -300))
    total = terms.sum(axis=1)
    mean = (terms * offsets).sum(axis=1) / total
    variance = (terms * (offsets - mean[:, None]) ** 2).sum(axis=1) / total
    rest = max(1 - float(shares @ atoms**2), 0)
    return np.array([np.log(total) + grid * (peak + rest * grid / 2), mean + peak + rest * grid, variance + rest])
