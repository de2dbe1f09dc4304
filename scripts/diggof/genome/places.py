"""One integer for a chromosome and a position, which sorts in genome order."""

import numpy as np

from diggof.arrays import Ints

_POSITION_BITS = 34  # room for any ten-digit position, and for a gene's end with its window


def place_keys(chromosome_numbers: Ints, pos: Ints) -> Ints:
    """Negative where the chromosome's number is."""
    return (np.asarray(chromosome_numbers, np.int64) << _POSITION_BITS) + pos


def split_places(places: Ints) -> tuple[Ints, Ints]:
    """Back to chromosome numbers and positions."""
    return np.divmod(places, 1 << _POSITION_BITS)
