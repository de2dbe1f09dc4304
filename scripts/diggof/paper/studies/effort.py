"""How much simulation the studies get. The rules import this: standard library only."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    batches: int  # jobs that share the studies
    error_replicates: int  # per row of a type I error table
    mean_replicates: int  # per point of power under the Gaussian mean model
    designs: int  # design matrices per point of power in a regression
    traits: int  # traits drawn on each of them
    null_draws: int  # behind a null distribution
    signals: tuple[int, ...]  # numbers of signals on a power curve
    thresholds: int  # points on a survival curve


def effort(*, quick: bool) -> Effort:
    """In full, the paper's number of replicates, or more."""
    if quick:
        return Effort(2, 200, 500, 2, 100, 5000, (1, 10), 5)
    return Effort(10, 10_000, 10_000, 10, 500, 50_000, tuple(range(1, 11)), 20)
