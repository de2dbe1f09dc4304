"""The probability that ordered p-values cross a boundary, under equal correlation (Theorem 1).

For n uniforms and a rising boundary c, call it a visit to rank k when exactly k of them lie below
c[k]. The boundary is crossed if and only if some rank is visited, so the probability is the sum
over k of P(visit k) P(no later visit | visit k): positive terms, kept on a log scale. The second
factors solve a triangular system whose inverse has norm at most 2, so they carry absolute errors
near machine precision, and the sum, being at least the largest P(visit k), a relative one.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numba import njit
from scipy import special

from diggof.arrays import Floats
from diggof.engine.gof.exceedances import LOG_SQRT_2PI
from diggof.engine.gof.inverse import INNER

SQRT_HALF = math.sqrt(0.5)
EXPONENT_BITS = 10
LANES = 8


@dataclass(frozen=True)
class Accuracy:
    """How finely to integrate over the factor that the inputs share."""

    step: float  # in units of the narrowest feature that the integrand can have
    neglect: float  # terms below this share of the total are left out


FINE = Accuracy(step=0.8, neglect=1e-9)
COARSE = Accuracy(step=1.7, neglect=4e-4)


def log_crossing(log_boundary: Floats, rho: Floats, sided: int, accuracy: Accuracy = FINE) -> Floats:
    """log P(P_(i) <= u_i for some i), for each of m boundaries and r correlations in [0, 1].

    `log_boundary` (m, n) holds log u, -inf at ranks that do not count; `rho` is (r,). Returns (m, r).
    """
    rising = np.minimum(np.maximum.accumulate(log_boundary, axis=1, dtype=np.float64), 0.0)
    cutoffs = -special.ndtri_exp(rising - math.log(sided))
    tables = _tables(rising.shape[1], accuracy.neglect)
    rho = np.array(rho, dtype=np.float64)
    return _integrate_all(np.ascontiguousarray(cutoffs), rho, sided, accuracy.step, accuracy.neglect, tables)


@lru_cache(maxsize=512)
def _tables(n: int, neglect: float) -> Floats:
    """By rank k = 0..n: log k!, k!^(-1/k), the c that makes crossing sure, and its normal quantile."""
    ranks = np.arange(1, n + 1)
    log_factorial = special.gammaln(ranks + 1.0)
    room = special.betaincinv(n - ranks + 1, ranks, neglect)
    tables = np.zeros((4, n + 1 + LANES))
    tables[:, 1 : n + 1] = log_factorial, np.exp(-log_factorial / ranks), 1 - room, -special.ndtri(room)
    return tables


@njit(cache=True, error_model="numpy")
def _integrate_all(cutoffs: Floats, rho: Floats, sided: int, step: float, neglect: float, tables: Floats) -> Floats:
    result = np.empty((len(cutoffs), len(rho)))
    work = np.empty((4, tables.shape[1]))
    for row in range(len(cutoffs)):
        for column in range(len(rho)):
            value = _integrate(cutoffs[row], rho[column], sided, step, math.log(neglect), tables, work)
            result[row, column] = value if value < 0.0 else 0.0
    return result


@njit(**INNER)
def _integrate(
    cutoffs: Floats, rho: float, sided: int, step: float, log_neglect: float, tables: Floats, work: Floats
) -> float:
    """The trapezoidal rule over the shared factor z, which converges geometrically as the step falls.

    The conditional probability rises with z. So the walk goes down from where it is 1, and each
    value bounds those below it, which lets the walk leap over whatever is negligible.
    """
    n = len(cutoffs)
    lowest = cutoffs[n - 1]
    if lowest == math.inf:
        return -math.inf
    if rho > 1.0 - 1e-13 or n == 1 or lowest <= (0.0 if sided == 2 else -math.inf):
        return math.log(sided) + _log_normal_tail(lowest)
    load, spread = math.sqrt(rho), math.sqrt(1.0 - rho)
    at_zero = _conditional(cutoffs, 0.0, spread, sided, log_neglect, -math.inf, tables, work)
    if rho < 1e-15:
        return at_zero

    last, likeliest, least_cost, sure = 0, 0, math.inf, math.inf
    for k in range(n, 0, -1):
        cutoff = cutoffs[k - 1]
        if last == 0 and (k == 1 or cutoffs[k - 2] > cutoff):
            last = k
        cost = k * cutoff * abs(cutoff) / (1.0 - rho + k * rho)
        if cost < least_cost:
            likeliest, least_cost = k, cost
        if cutoff + spread * tables[3, k] < sure:
            sure = cutoff + spread * tables[3, k]
    if least_cost > 1e10:  # rounding would swamp the integrand, and the exponent is all that is left
        return -0.5 * least_cost
    peak = likeliest * load * cutoffs[likeliest - 1] / (1.0 - rho + likeliest * rho)
    floor = _log_normal_tail(peak)
    floor += likeliest * _log_normal_tail((cutoffs[likeliest - 1] - load * peak) / spread)
    if at_zero - math.log(2.0) > floor:
        floor = at_zero - math.log(2.0)

    information = 1.0 + last * (1.0 + math.log(n / last))
    step /= math.sqrt(1.0 + information * rho / (1.0 - rho))
    log_weight = math.log(sided * step) - LOG_SQRT_2PI
    top = math.sqrt(-2.0 * (floor + log_neglect))
    total = -math.inf
    if sure / load < top:
        if sure / load < -top:
            return 0.0
        node = math.ceil(sure / load / step)
        node = 1 if node < 1 and sided == 2 else node
        total = math.log(sided) + _log_lattice_tail(node * step, step)
        node -= 1
    else:
        node = int(top / step)
    while node >= 0 or sided == 1:
        z = node * step
        log_density = log_weight - 0.5 * z * z
        negligible = (total if total > floor else floor) + log_neglect
        if node == 0:
            value = at_zero - math.log(sided)
        else:
            least = negligible - log_density
            value = _conditional(cutoffs, load * z, spread, sided, log_neglect, least, tables, work)
        total = _log_add(total, log_density + value)
        slack = negligible + math.log(step) - log_density - value
        node -= 1
        if slack > 0.0:
            if z <= 0.0 or z * z <= 2.0 * slack:
                break
            leap = int(math.sqrt(z * z - 2.0 * slack) / step)
            node = leap if leap < node else node
    return total


@njit(**INNER)
def _conditional(
    cutoffs: Floats,
    mean: float,
    spread: float,
    sided: int,
    log_neglect: float,
    least: float,
    tables: Floats,
    work: Floats,
) -> float:
    """The log crossing probability of independent N(mean, spread²) inputs.

    Below `least` the largest term is close enough.
    """
    n = len(cutoffs)
    previous, c, log_c, log_rest, largest = math.inf, 0.0, -math.inf, 0.0, -math.inf
    for k in range(1, n + 1):
        cutoff = cutoffs[k - 1]
        if cutoff < previous:
            previous = cutoff
            near, far = (cutoff - mean) / spread, (cutoff + mean) / spread
            both = sided == 2 and near * near - far * far > 2.0 * log_neglect - 8.0
            if near < 30.0:
                c = 0.5 * math.erfc(near * SQRT_HALF)
                c += 0.5 * math.erfc(far * SQRT_HALF) if both else 0.0
                if c >= tables[2, k]:
                    return 0.0
                log_c, log_rest = math.log(c), math.log(1.0 - c)
            else:
                log_c = _log_add(_log_normal_tail(near), _log_normal_tail(far) if both else -math.inf)
                c = math.exp(log_c)
        work[0, k] = c
        work[1, k] = (n - k) * log_rest - tables[0, n - k]
        work[2, k] = tables[0, n] - tables[0, k] + k * log_c + work[1, k]
        largest = work[2, k] if work[2, k] > largest else largest
    if largest < least - 2.0 or largest == -math.inf:
        return largest

    # Leaving a rank out changes the answer by less than the probability of a visit to it.
    cut = (least if largest + log_neglect < least < largest else largest + log_neglect) - 1.0
    first, last = np.int64(1), n  # a literal would make numba compile the solver twice
    while work[2, first] < cut:
        first += 1
    while work[2, last] < cut:
        last -= 1
    _solve_no_later_visit(first, last, tables, work)
    total = 0.0
    for k in range(first, last + 1):
        total += math.exp(work[2, k] - largest) * work[3, k]
    return largest + math.log(total)


@njit(**INNER, fastmath={"reassoc", "contract", "nsz"})
def _solve_no_later_visit(first: int, last: int, tables: Floats, work: Floats) -> None:
    """Fill work[3] with q, where q[k] = 1 - sum over j > k of P(visit j | visit k) q[j].

    P(visit j | visit k) is (c[j] - c[k])^(j - k) / (j - k)! times r[j] / r[k], with c in work[0] and
    log r in work[1]. Where r fits a float, a term needs only multiplications, which vectorise.
    """
    tilt = (work[1, last] - work[1, first]) / (last - first) if last > first else 0.0
    fits = last - first + LANES < 2**EXPONENT_BITS
    for k in range(last, first - 1, -1):
        work[1, k] -= work[1, first] + tilt * (k - first)
        fits = fits and abs(work[1, k]) < 300.0
    if not fits:
        for k in range(last, first - 1, -1):
            later = 0.0
            for j in range(k + 1, last + 1):
                log_power = (j - k) * (math.log(work[0, j] - work[0, k]) + tilt) - tables[0, j - k]
                later += math.exp(log_power + work[1, j] - work[1, k]) * work[3, j]
            work[3, k] = 1.0 - later
        return

    rate = math.exp(tilt)
    for j in range(last + 1, last + 1 + LANES):
        work[0, j], work[1, j] = 0.0, 0.0
    for k in range(last, first - 1, -1):
        later, here = 0.0, work[0, k]
        start = np.uint64(k)  # unsigned indices cannot wrap around, so the loop stays vectorised
        count = (last - k + LANES - 1) // LANES * LANES if work[0, last] > here else 0
        for gap in range(np.uint64(1), np.uint64(count + 1)):
            rise = work[0, start + gap] - here
            base = rise * rate * tables[1, gap] if rise > 0.0 else 0.0
            power = 1.0
            for bit in range(EXPONENT_BITS):
                power *= power * (base if np.int64(gap) >> (EXPONENT_BITS - 1 - bit) & 1 else 1.0)
            later += power * work[1, start + gap]
        scale = math.exp(work[1, k])
        work[1, k] = scale - later
        work[3, k] = work[1, k] / scale


@njit(**INNER)
def _log_lattice_tail(start: float, step: float) -> float:
    """The log of step times the sum of the normal density at start, start + step, ..."""
    slope = step * (abs(start) + 1.0)
    if slope < 0.02:  # Euler and Maclaurin's first correction leaves an error near slope^4 / 800
        edge = start - 0.5 * step
        log_tail = _log_normal_tail(edge)
        hazard = math.exp(-0.5 * edge * edge - LOG_SQRT_2PI - log_tail)
        return log_tail + math.log(1.0 - step * step * edge * hazard / 24.0)
    total, term, ratio, decay = 0.0, 1.0, math.exp(-step * (start + 0.5 * step)), math.exp(-step * step)
    while term > 1e-12 * total:
        total += term
        term *= ratio
        ratio *= decay
    return math.log(step * total) - 0.5 * start * start - LOG_SQRT_2PI


@njit(**INNER)
def _log_normal_tail(x: float) -> float:
    if x < 30.0:
        return math.log(0.5 * math.erfc(x * SQRT_HALF))
    w = 1.0 / (x * x)
    return -0.5 * x * x - LOG_SQRT_2PI + math.log((1.0 - w * (1.0 - 3.0 * w * (1.0 - 5.0 * w))) / x)


@njit(**INNER)
def _log_add(a: float, b: float) -> float:
    high, low = (a, b) if a > b else (b, a)
    return high if low == -math.inf else high + math.log(1.0 + math.exp(low - high))
