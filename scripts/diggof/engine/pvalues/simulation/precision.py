"""How closely a simulated p-value is computed."""

from math import log

from diggof.engine.pvalues.problem import Null

THRESHOLD_PRECISION = 0.03
LOG_DEEP = log(3e-9)  # a margin below 1e-8


def wanted_precision(log_p: float, rel_se: float, null: Null) -> float:
    """The relative standard error to reach, given the estimate so far."""
    if null.threshold is not None and abs(log_p - log(null.threshold)) < log(3) + 2 * min(rel_se, 1.0):
        return min(null.precision, THRESHOLD_PRECISION)
    if log_p + 2 * rel_se < LOG_DEEP:
        return null.precision * -log_p / 10  # by default 1% of log p
    return null.precision
