"""Weights of alleles from their frequencies."""

from math import lgamma

import numpy as np

from diggof.arrays import Floats


def beta_weights(freq: Floats, a: float, b: float) -> Floats:
    """The Beta(a, b) density of the minor allele frequency (Wu et al. 2011). NaN for a monomorphic variant."""
    maf = np.minimum(freq, 1 - freq)
    maf = np.where(maf > 0, maf, np.nan)
    return np.exp((a - 1) * np.log(maf) + (b - 1) * np.log1p(-maf) + lgamma(a + b) - lgamma(a) - lgamma(b))
