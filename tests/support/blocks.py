"""Blocks of genotypes in both of the forms that null models take."""

import numpy as np
from scipy.sparse import csr_array


def rare_block(n, carriers, rng, among=None):
    """A sparse row for each number of carriers, drawn from the first `among` people. One call in each is missing."""
    calls = np.zeros((len(carriers), n))
    for row, count in zip(calls, carriers, strict=True):
        people = rng.choice(among or n, count + 1, replace=False)
        row[people[1:]] = 1 + (rng.random(count) < 0.05)
        row[people[0]] = row.sum() / (n - 1)
    return csr_array(calls)


def centred(block):
    calls = block.toarray()
    return calls - calls.mean(axis=1, keepdims=True)
