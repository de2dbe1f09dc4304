"""The tail of a weighted sum of chi-squares, with small relative error however far out.

The moment generating function is inverted along a hyperbola through its saddlepoint. There the integrand
hardly oscillates and dies away fast, so the trapezoidal rule converges geometrically.
"""

import numpy as np
from scipy.optimize import brentq

from diggof.arrays import Floats

STEP = 0.08
PATH = STEP * np.arange(150)
BEND = 0.5  # below 1, so that the path stays where the integrand falls


def log_mixture_tail(q: float, weights: Floats) -> float:
    """Log P(sum of weights * chi-squares of one degree >= q). Weights at rounding level are dropped."""
    largest = weights.max()
    weights, q = weights[weights > 1e-12 * largest] / largest, float(q / largest)
    if q <= 1e-40:
        return 0.0
    if q > 1e15:  # the other terms of the log are below its rounding error
        return -q / 2
    upper = q >= weights.sum()

    # The saddlepoint s is sought through its gap 1 - 2s to the first singularity, which can be tiny.
    def slope(log_gap: float) -> float:
        return float(np.sum(weights / (1 - weights + weights * np.exp(log_gap))) + 2 / np.expm1(log_gap) - q)

    bracket = (-np.log(2 * q + 8), -1e-12) if upper else (1e-12, np.log(4 * (len(weights) + 2) / q + 2))
    log_gap = brentq(slope, *bracket, xtol=1e-10)
    saddle = -np.expm1(log_gap) / 2
    room = 1 - weights + weights * np.exp(log_gap)
    rates = 2 * weights / room
    width = 1 / np.sqrt(np.sum(rates**2) / 2 + 1 / saddle**2)

    offset = width * (BEND * (np.cosh(PATH) - 1) + 1j * np.sinh(PATH))
    direction = width * (BEND * np.sinh(PATH) + 1j * np.cosh(PATH))
    exponent = -np.log(1 - offset[:, None] * rates).sum(axis=1) / 2 - q * offset
    heights = (np.exp(exponent) * direction / (1 + offset / saddle)).imag
    integral = STEP * (heights.sum() - heights[0] / 2) / np.pi
    log_side = float(np.log(integral / abs(saddle)) - np.log(room).sum() / 2 - q * saddle)
    return log_side if upper else float(np.log1p(-np.exp(log_side)))
