"""How far LD from a panel can be trusted: the panel's size, and z-scores that contradict it."""

import logging

import numpy as np

from diggof.arrays import Bools, Floats

log = logging.getLogger(__name__)

RECOMMENDED_PEOPLE = 200

_LINKED = 0.5
# The study's 1 - |r| may exceed the panel's by a factor, by sampling, and by errors of imputation.
_SLACK_FACTOR = 1.5
_SLACK_PEOPLE = 10.0
_SLACK_FLOOR = 0.01
_NOISE = 4.0
_ROWS_AT_ONCE = 256


def report_panel_size(n_people: int, *, ld_from_study: bool) -> None:
    if n_people < RECOMMENDED_PEOPLE and not ld_from_study:
        log.warning(
            f"The LD panel has only {n_people:,} people, so gene p-values may be too small. Use "
            f"{RECOMMENDED_PEOPLE} or more of the study's ancestry."
        )
    else:
        log.info(f"The LD panel has {n_people:,} people.")


def contradiction(z: Floats, corr: Floats, n_people: int, *, signed: Bools | None = None) -> int | None:
    """The variant whose marginal score, of z (n,), most contradicts `corr` (n, n); None if none does.

    The difference of two linked genotypes is itself a marker, with the score
    (z_i - z_j) / sqrt(2 - 2r). One causal variant gives no marker a larger expected score than its own, so
    the difference may reach the gene's largest |z| plus noise, however strong the signal is. A wrong
    sign or a misplaced variant goes far beyond that. Pairs that are not both `signed` compare sizes.
    """
    size = np.abs(z)
    slack = _SLACK_FLOOR + _SLACK_PEOPLE / n_people
    limit = float(size.max(initial=0)) + _NOISE
    excess = np.zeros(len(z))
    strong = 2 * size > limit * np.sqrt(2 * slack)  # a pair over the limit has at least one of these
    candidates = np.flatnonzero(strong)
    for start in range(0, len(candidates), _ROWS_AT_ONCE):
        rows = candidates[start : start + _ROWS_AT_ONCE]
        r = corr[rows]
        difference = np.abs(z[rows, None] - np.sign(r) * z)
        if signed is not None:
            difference = np.where(signed[rows, None] & signed, difference, np.abs(size[rows, None] - size))
        spread = np.sqrt(2 * (_SLACK_FACTOR * np.maximum(1 - np.abs(r), 0) + slack))
        over = np.where(np.abs(r) >= _LINKED, np.maximum(difference / spread - limit, 0), 0)
        excess[rows] += over.sum(axis=1)
        excess[~strong] += over.sum(axis=0)[~strong]
    return int(excess.argmax()) if excess.any() else None
