"""Random streams that depend on what is simulated, and not on the job that simulates it."""

import zlib

import numpy as np


def stream(seed: int, *labels: object) -> np.random.Generator:
    """The generator for a run's `seed` and the printed form of `labels`."""
    return np.random.default_rng([seed, *(zlib.crc32(str(label).encode()) for label in labels)])


def draw_seed(rng: np.random.Generator) -> int:
    """A seed for a library that takes a positive integer."""
    return int(rng.integers(1, 2**31))
