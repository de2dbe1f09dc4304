"""Boundaries of many members at once. The analytic methods ask for hundreds for each digGOF p-value."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import njit

from diggof.arrays import Bools, Floats
from diggof.engine.gof.divergence import BoundedDivergence, UnboundedDivergence
from diggof.engine.gof.statistic import Member

DIVERGENCES = (UnboundedDivergence, BoundedDivergence)
MAX_STEPS = 100
# Kernels that only other kernels call compile faster without wrappers, and are cached with their caller.
INNER: dict[str, Any] = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def log_boundaries(members: Sequence[Member], levels: Floats) -> Floats:
    """`Member.log_boundary` of each member at its own level, (m,) -> (m, n).

    φ-divergences are inverted by Newton's method. The members' own search takes over for other
    statistics, and wherever y is too small for plain floating point.
    """
    n = members[0].statistic.n
    powers, roots, caps = np.zeros((3, len(members)))
    used = np.zeros((len(members), n), dtype=bool)
    for row, (member, level) in enumerate(zip(members, levels.tolist(), strict=True)):
        statistic = member.statistic
        if level < math.inf:
            used[row, member.ranks - 1] = True
            roots[row], caps[row] = math.nan, math.log(member.alpha1)
            if isinstance(statistic, DIVERGENCES):
                powers[row], roots[row] = statistic.s, statistic.value(level) / math.sqrt(n)
    log_u = np.minimum(_invert_rows(powers, roots, used), caps[:, None])
    for row in np.flatnonzero(np.isnan(log_u).any(axis=1)).tolist():
        log_u[row] = members[row].log_boundary(levels[row])
    return log_u


@njit(cache=True, error_model="numpy")
def _invert_rows(powers: Floats, roots: Floats, used: Bools) -> Floats:
    log_u = np.empty(used.shape)
    n = used.shape[1]
    for row in range(len(used)):
        for k in range(n):
            log_u[row, k] = _invert(powers[row], (k + 1) / n, roots[row]) if used[row, k] else -math.inf
    return log_u


@njit(**INNER)
def _invert(s: float, x: float, root: float) -> float:
    """Log of the y at which f_s(x, y) / sqrt(n) is `root`: -inf if there is none, NaN if it is too small.

    The steps are on logit(y), for asinh of the root, and stay inside a shrinking bracket.
    """
    if not abs(root) < 1e100:
        return math.nan
    near = x if root > 0.0 else 1.0 - x
    ceiling = math.inf if near > 0.0 else 0.0
    if s < 1.0:
        log_far = math.log(1.0 - near)
        ceiling = -log_far if s == 0.0 else -math.expm1(s * log_far) / (s * (1.0 - s))
    if root > 0.0 and abs(root * root / (2.0 * ceiling) - 1.0) < 1e-7:
        return math.nan
    if root * root >= 2.0 * ceiling:
        return -math.inf if root > 0.0 else 0.0

    limit = 600.0 / (abs(1.0 - s) if abs(1.0 - s) > 1.0 else 1.0)
    low, high = -limit, limit
    centre, goal = math.log(x / (1.0 - x)), math.asinh(root)
    logit = centre - goal / math.sqrt(x * (1.0 - x))
    logit = logit if low < logit < high else 0.0
    for _ in range(MAX_STEPS):
        odds = math.exp(logit)
        y, rest = odds / (1.0 + odds), 1.0 / (1.0 + odds)
        below, pull = _cell(s, x, y)
        above, push = _cell(s, 1.0 - x, rest)
        value = math.sqrt(2.0 * abs(below + above))
        value = value if logit < centre else -value
        slope = (pull * rest - push * y) / value if abs(value) > 1e-7 else -math.sqrt(y * rest)
        error = math.asinh(value) - goal
        low, high = (logit, high) if error > 0.0 else (low, logit)
        step = -error * math.sqrt(1.0 + value * value) / slope
        if abs(step) < 1e-5 and abs(error) < 1e-5:
            return -math.log1p(math.exp(-logit - step))
        logit = logit + step if low < logit + step < high else 0.5 * (low + high)
    return math.nan


@njit(**INNER)
def _cell(s: float, x: float, y: float) -> tuple[float, float]:
    """One cell's share of the divergence, and y times its derivative in y."""
    if x == 0.0:
        return y / s, y / s
    log_ratio = math.log1p((y - x) / x) if y > 0.5 * x else math.log(y / x)
    if s == 1.0:
        return y - x - x * log_ratio, y - x
    if s == 0.0:
        return y * log_ratio - (y - x), y * log_ratio
    power = x * math.expm1((1.0 - s) * log_ratio)
    return ((1.0 - s) * (y - x) - power) / (s * (1.0 - s)), (y - x - power) / s
