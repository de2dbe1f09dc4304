"""How closely a simulated p-value is computed."""

from math import log

from diggof.engine.pvalues.problem import Null, Refinement

THRESHOLD_PRECISION = 0.03
DECIDED = 4.0  # standard errors between a p-value and the threshold
LOG_DEEP = log(3e-9)  # a margin below 1e-8


def wanted_precision(log_p: float, rel_se: float, null: Null, refinement: Refinement) -> float:
    """The relative standard error to reach, given the estimate so far."""
    usual = null.precision * -log_p / 10 if log_p + 2 * rel_se < LOG_DEEP else null.precision  # deep, 1% of log p
    if null.threshold is None or refinement is Refinement.NEVER:
        return usual
    gap, finest = abs(log_p - log(null.threshold)), min(null.precision, THRESHOLD_PRECISION)
    if refinement is Refinement.UNDECIDED:
        return min(usual, max(gap / DECIDED, finest))
    return finest if gap < log(3) + 2 * min(rel_se, 1.0) else usual
