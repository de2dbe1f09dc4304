"""Tails of weighted sums of chi-squares, with small relative error however far out.

The moment generating function is inverted along a hyperbola through its saddlepoint. There the integrand
hardly oscillates and dies away fast, so the trapezoidal rule converges geometrically.

Compiled, because one SKAT-O p-value takes some sixty tails.
"""

import cmath
import math

import numpy as np
from numba import njit

from diggof.arrays import Floats

FINE, COARSE = 0.08, 0.25  # steps along the path, for relative errors near 1e-10 and 1e-4
_PATH_LENGTH = 12.0
_BEND = 0.5  # below 1, so that the path stays where the integrand falls
_UNION_ERROR = 2e-3  # allowed in each piece of the integral, over the smallest that the whole can be


@njit(cache=True)
def log_tail(q: float, variances: Floats, squared_means: Floats, step: float) -> float:
    """Log P(sum of x² >= q) for independent normal x. Variances at rounding level are taken as 0."""
    largest = variances.max()
    rates, shifts, n = np.empty(len(variances)), np.empty(len(variances)), 0
    mean = 0.0
    for k in range(len(variances)):
        if variances[k] > 1e-12 * largest and largest > 0:
            rates[n], shifts[n] = variances[k] / largest, squared_means[k] / largest
            mean += rates[n] + shifts[n]
            n += 1
        else:
            q -= squared_means[k]
    if q <= 1e-40 * largest:
        return 0.0
    if n == 0:
        return -math.inf
    q /= largest
    if q > 1e15 * mean:  # the other terms of the log are below its rounding error
        return -q / 2
    gap = _saddlepoint_gap(q, rates[:n], shifts[:n], mean)
    saddle = (1 - gap) / 2
    log_height, curvature = -q * saddle, 1 / saddle**2
    for k in range(n):
        room = 1 - rates[k] + rates[k] * gap
        log_height += shifts[k] * saddle / room - math.log(room) / 2
        rates[k], shifts[k] = 2 * rates[k] / room, shifts[k] / room**2
        curvature += rates[k] * (rates[k] / 2 + 2 * shifts[k])
    integral = _path_integral(q, rates[:n], shifts[:n], saddle, 1 / math.sqrt(curvature), step)
    log_side = math.log(integral / abs(saddle)) + log_height
    return log_side if q >= mean else math.log1p(-math.exp(log_side))


@njit(cache=True)
def _saddlepoint_gap(q: float, variances: Floats, squared_means: Floats, mean: float) -> float:
    """The gap 1 - 2s from the saddlepoint s to the first singularity, by Newton's method on its log in a bracket."""
    low, high = -math.log(2 * q + 8), 0.0
    if q < mean:
        low, high = 0.0, 2 * math.log(4 * (len(variances) + 2 + 1e12 * mean) / q + 2)
    at = low / 2 if q >= mean else 0.5
    for _ in range(200):
        gap, excess = math.exp(at), math.expm1(at)
        slope, change = 2 / excess - q, 2 / excess**2
        for k in range(len(variances)):
            inverse = 1 / (1 - variances[k] + variances[k] * gap)
            slope += (variances[k] + squared_means[k] * inverse) * inverse
            change += variances[k] * (variances[k] + 2 * squared_means[k] * inverse) * inverse**2
        move = slope / (change * gap)
        if abs(move) < 1e-5 * min(1.0, abs(at)):
            return math.exp(at + move)
        low, high = (at, high) if slope > 0 else (low, at)
        at = at + move if low < at + move < high else (low + high) / 2
    return math.exp(at)


@njit(cache=True)
def _path_integral(q: float, rates: Floats, shifts: Floats, saddle: float, width: float, step: float) -> float:
    total = width / 2
    for node in range(1, int(_PATH_LENGTH / step)):
        cosh, sinh = math.cosh(node * step), math.sinh(node * step)
        offset = width * complex(_BEND * (cosh - 1), sinh)
        # One logarithm of the factors' product. Each turns it clockwise, so its crossings of the cut are counted.
        product, exponent = 1 + 0j, -q * offset
        for k in range(len(rates)):
            factor = 1 - offset * rates[k]
            before, product = product.imag, product * factor
            if before < 0 <= product.imag:
                exponent += math.pi * 1j
            if abs(product.real) + abs(product.imag) > 1e200:
                product *= 1e-200
                exponent -= 100 * math.log(10)
            if shifts[k] > 0:
                exponent += offset * factor.conjugate() * (shifts[k] / (factor.real**2 + factor.imag**2))
        height = cmath.exp(exponent - cmath.log(product) / 2) * complex(_BEND * sinh, cosh) / (1 + offset / saddle)
        total += width * height.imag
        if width * abs(height) < (1e-13 if step < COARSE else 1e-6) * total:
            break
    return step * total / math.pi


@njit(cache=True)
def quantile(log_p: float, variances: Floats) -> float:
    """The q at which the sum of squares of independent normals of mean 0 has this log tail, by the secant method."""
    none, largest = np.zeros(len(variances)), variances.max()
    low, high = 0.0, 4 * largest * (len(variances) - log_p)  # by Chernoff's bound
    q, slope = variances.sum() - largest * log_p, -0.5 / largest
    miss = log_tail(q, variances, none, COARSE) - log_p
    for _ in range(100):
        if abs(miss) < 1e-3 * min(1.0, -log_p):
            break
        low, high = (q, high) if miss > 0 else (low, q)
        after = q - miss / slope
        after = after if low < after < high else (low + high) / 2
        if after == q:
            break
        now = log_tail(after, variances, none, COARSE) - log_p
        q, miss, slope = after, now, min((now - miss) / (after - q), -1e-9 / largest)
    return float(q)


@njit(cache=True)
def union_excess(
    log_p: float, last: float, heights: Floats, falls: Floats, variances: Floats, squared_slopes: Floats
) -> float:
    """P(|u| < last, and sum of x² >= heights - falls * u² for some pair), over exp(log_p).

    u is standard normal and, given u, each x is normal with its variance and the mean slope * u. The integral over
    u is by Simpson's rule, on pieces that are halved until it agrees with itself.
    """
    shape = (log_p, heights, falls, variances, squared_slopes)
    n_pieces = int(last / 2) + 1
    width, total = last / n_pieces, 0.0
    right = _density(0.0, *shape)
    for piece in range(n_pieces):
        left, right = right, _density((piece + 1) * width, *shape)
        waiting = [(piece * width, width, left, _density((piece + 0.5) * width, *shape), right)]
        while waiting:
            start, span, a, c, e = waiting.pop()
            b, d = _density(start + span / 4, *shape), _density(start + 3 * span / 4, *shape)
            rough, close = span / 6 * (a + 4 * c + e), span / 12 * (a + 4 * b + 2 * c + 4 * d + e)
            if abs(close - rough) > _UNION_ERROR * max(1.0, close) and span > width / 4096:
                waiting.append((start, span / 2, a, b, c))
                waiting.append((start + span / 2, span / 2, c, d, e))
            else:
                total += close
        if total > len(heights):  # the bound of Bonferroni
            return float(len(heights))
    return total


@njit(cache=True)
def _density(
    u: float, log_p: float, heights: Floats, falls: Floats, variances: Floats, squared_slopes: Floats
) -> float:
    q = math.inf
    for k in range(len(heights)):
        q = min(q, heights[k] - falls[k] * u * u)
    beyond = log_tail(q, variances, squared_slopes * (u * u), COARSE)
    return math.sqrt(2 / math.pi) * math.exp(beyond - u * u / 2 - log_p)
