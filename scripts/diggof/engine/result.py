"""What a test gives."""

from dataclasses import dataclass
from math import exp, inf, log, ulp


@dataclass(frozen=True)
class Result:
    """A test's outcome.

    Attributes
    ----------
    statistic
        The test's statistic. That of the burden test is a signed z. That of digGOF and SKAT-O is their smallest
        member p-value, and that of ACAT-V and the omnibus is their own p-value.
    pvalue
        The p-value, which stops at the smallest positive float, 5e-324.
    log10_pvalue
        Its logarithm, which does not stop.
    rel_se
        The Monte Carlo standard error over the p-value; 0 if nothing was simulated.
    method
        The p-value method that ran, so never "auto".
    member
        The member of digGOF, or the part of the omnibus, that has the smallest p-value.
    note
        Anything that qualifies the result.
    """

    statistic: float
    pvalue: float
    log10_pvalue: float
    rel_se: float
    method: str
    member: str | None = None
    note: str | None = None


def result_of(
    statistic: float, log_p: float, method: str, *notes: str | None, rel_se: float = 0.0, member: str | None = None
) -> Result:
    """The result whose p-value has the natural log `log_p`."""
    note = " ".join(dict.fromkeys(filter(None, notes))) or None
    return Result(statistic, probability(log_p), min(float(log_p), 0.0) / log(10), rel_se, method, member, note)


def probability(log_p: float) -> float:
    """exp(log_p), which is 0 only for what cannot happen."""
    return max(exp(min(log_p, 0.0)), ulp(0.0)) if log_p != -inf else 0.0
