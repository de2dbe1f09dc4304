"""Simulated cohorts of families."""

import numpy as np


def sibships(n_variants, n_families, size, *, freq=(0.1, 0.5), seed=0):
    """Calls at unlinked variants (variants, people) of the children of unrelated couples, and each one's family."""
    rng = np.random.default_rng(seed)
    family = np.repeat(np.arange(n_families), size)
    parents = rng.binomial(2, rng.uniform(*freq, (n_variants, 1)), (2, n_variants, n_families))
    return (rng.random((2, n_variants, len(family))) < parents[:, :, family] / 2).sum(axis=0).astype(float), family
