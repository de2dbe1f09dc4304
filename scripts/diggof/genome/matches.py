"""The answer to a search for variants."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from diggof.arrays import Bools, Ints


class Fit(IntEnum):
    """How well a variant answers what was asked for, the best first."""

    LITERAL = 0  # its ID, or its position and alleles as they are written
    RESPELT = 1  # the same change, padded or anchored otherwise
    SWAPPED = 2  # its alleles in the other order
    OTHER_ALLELE = 3  # its ID or position, but not its allele


class Matches(NamedTuple):
    """Pairs of what was asked for and a variant's row. Either may occur more than once."""

    asked: Ints
    rows: Ints


class Found(NamedTuple):
    """`Matches` with the `Fit` of each pair."""

    asked: Ints
    rows: Ints
    fits: Ints

    def only(self, kept: Bools | Ints) -> "Found":
        return Found(self.asked[kept], self.rows[kept], self.fits[kept])

    def of(self, asked: Ints) -> "Found":
        """For a search that was made of just these."""
        return Found(asked[self.asked], self.rows, self.fits)

    def unanswered(self, count: int) -> Ints:
        """Those of the `count` asked for that have no variant."""
        return np.flatnonzero(np.bincount(self.asked, minlength=count) == 0)

    def best(self) -> Matches:
        """The pairs that stand, if this is the answer to a whole file."""
        kept = unrivalled(self.rows, self.fits)
        return Matches(self.asked[kept], self.rows[kept])


def literal(matches: Matches) -> Found:
    return Found(*matches, np.full(len(matches.rows), Fit.LITERAL))


def join(parts: Iterable[Found]) -> Found:
    return Found(*map(np.concatenate, zip(*parts, strict=True)))


def unrivalled(owners: Ints, fits: Ints) -> Bools:
    """Which pairs have no better one with the same owner. A respelt pair is as good as a literal one.

    A>AT and AT>A are an insertion and a deletion, so the other order serves only failing the same order.
    """
    fits = np.maximum(fits, Fit.RESPELT)
    if not len(fits) or fits.max() == Fit.RESPELT:
        return np.ones(len(fits), dtype=bool)
    best = np.full(owners.max() + 1, Fit.OTHER_ALLELE, dtype=fits.dtype)
    np.minimum.at(best, owners, fits)
    return np.asarray(fits == best[owners])


def expand_ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """For every integer in every range `first[i]:stop[i]`, that i and the integer."""
    sizes = stop - first
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
