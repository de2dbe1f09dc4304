"""Exact two-sided tests on counts: the total probability of the tables no likelier than the one seen.

In both tests one count k fixes the table, and its probability is proportional to
exp(tilt * k) / prod((offset + slope * k)!) over the cells. That is log-concave in k.
"""

import math

import numpy as np
from numba import njit

from diggof.arrays import Floats, Ints

_TIE = 1e-7  # log probabilities this close are equal; their rounding error is 1e-8 at a million people
_NEGLIGIBLE = 1e-12


def hardy_weinberg_p(two: Ints, one: Ints, none: Ints) -> Floats:
    """Hardy-Weinberg p-values, without mid-p, from the people with two, one and no copies of an allele."""
    people, seen = two + one + none, np.minimum(two, none)
    rare = 2 * seen + one
    log_factorial = _log_factorials(2 * people)
    scale = log_factorial[people] + log_factorial[rare] + log_factorial[2 * people - rare]
    scale += rare * math.log(2) - log_factorial[2 * people]
    zero = np.zeros_like(people)
    offsets = np.column_stack([zero, rare, people - rare])
    return _test(seen, zero, rare // 2, offsets, [1, -2, 1], -math.log(4), scale, log_factorial)


def fisher_p(first: Ints, n_first: int, second: Ints, n_second: int) -> Floats:
    """Fisher's p-values for `first` of `n_first` against `second` of `n_second`."""
    events, people = first + second, n_first + n_second
    log_factorial = _log_factorials(np.array([people]))
    scale = log_factorial[events] + log_factorial[people - events] - log_factorial[people]
    scale += log_factorial[n_first] + log_factorial[n_second]
    zero = np.zeros_like(events)
    offsets = np.column_stack([zero, events, zero + n_first, n_second - events])
    least, most = np.maximum(0, events - n_second), np.minimum(events, n_first)
    return _test(first, least, most, offsets, [1, -1, -1, 1], 0.0, scale, log_factorial)


def _log_factorials(counts: Ints) -> Floats:
    size = int(counts.max(initial=0)) + 1
    return np.fromiter(map(math.lgamma, range(1, size + 1)), float, size)


def _test(
    seen: Ints,
    least: Ints,
    most: Ints,
    offsets: Ints,
    slopes: list[int],
    tilt: float,
    scale: Floats,
    log_factorial: Floats,
) -> Floats:
    """P-values of k = `seen` within `least` to `most`, where exp(`scale`) makes the probabilities sum to 1."""
    log_p = np.empty(len(seen))
    limits = np.column_stack([seen, least, most]).astype(np.int64)
    _log_tails(limits, offsets.astype(np.int64), np.array(slopes), tilt, log_factorial, log_p)
    return np.minimum(1, np.exp(log_p + scale))


@njit(cache=True)
def _log_tails(limits: Ints, offsets: Ints, slopes: Ints, tilt: float, log_factorial: Floats, out: Floats) -> None:
    for table in range(limits.shape[0]):
        least, most = limits[table, 1], limits[table, 2]
        law = (offsets, table, slopes, tilt, log_factorial)
        mode, above = least, most
        while mode < above:
            middle = (mode + above) // 2
            if _log_weight(middle + 1, law) > _log_weight(middle, law):
                mode = middle + 1
            else:
                above = middle
        level = _log_weight(limits[table, 0], law)
        total = 0.0
        for step, inner, outer in ((-1, mode + 1, least - 1), (1, mode, most + 1)):
            end = outer
            while abs(outer - inner) > 1:
                middle = (inner + outer) // 2
                if _log_weight(middle, law) <= level + _TIE:
                    outer = middle
                else:
                    inner = middle
            term = 1.0
            while outer != end and term > _NEGLIGIBLE:
                term = math.exp(_log_weight(outer, law) - level)
                total += term
                outer += step
        out[table] = level + math.log(total)


@njit(cache=True)
def _log_weight(k: int, law: tuple[Ints, int, Ints, float, Floats]) -> float:
    offsets, table, slopes, tilt, log_factorial = law
    value = tilt * k
    for cell in range(slopes.shape[0]):
        value -= log_factorial[offsets[table, cell] + slopes[cell] * k]
    return value
