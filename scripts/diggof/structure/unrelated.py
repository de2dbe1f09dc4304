"""Chooses people so that no two are related."""

import heapq
from collections import defaultdict

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats


def choose_dropped(pairs: pd.DataFrame, missing: Floats) -> Bools:
    """Whom to drop so that no pair remains. Those with the fewest relatives stay, then the best called."""
    relatives: dict[int, set[int]] = defaultdict(set)
    for first, second in zip(pairs["first"].tolist(), pairs["second"].tolist(), strict=True):
        relatives[first].add(second)
        relatives[second].add(first)
    queue = sorted((len(others), missing[person], person) for person, others in relatives.items())
    dropped = np.zeros(len(missing), dtype=bool)
    while queue:
        *_, person = heapq.heappop(queue)
        for other in sorted(relatives.pop(person, ())):
            dropped[other] = True
            for third in relatives.pop(other) - {person}:
                relatives[third].remove(other)
                heapq.heappush(queue, (len(relatives[third]), missing[third], third))
    return dropped
