"""A statistic's null survival function by simulation, and what the approximations make of it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from diggof.api import null_tail
from diggof.arrays import Floats
from diggof.engine.gof.members import build_members
from diggof.engine.gof.statistic import log_pvalues
from diggof.engine.spec import parse_test
from diggof.paper.seeds import draw_seed
from diggof.paper.studies.correlations import normal_draws
from diggof.paper.studies.effort import Effort

_FEWEST_BEYOND = 50  # the curves end where the simulation is this thin
_PIECES = 10


def survival(
    panel: str, corr: Floats, test: object, methods: Sequence[str], effort: Effort, rng: np.random.Generator
) -> pd.DataFrame:
    """P(statistic >= threshold) by simulation and by each of `methods`, with their relative errors."""
    (member,) = build_members(parse_test(test), corr)
    pieces = (normal_draws(corr, effort.null_draws // _PIECES, rng).astype(float) for _ in range(_PIECES))
    levels = np.concatenate([member.level(np.sort(log_pvalues(z, 2))) for z in pieces])
    values = np.sort([member.statistic.value(level) for level in levels.tolist()])
    # Evenly spaced in log p, as HC's long tail would leave few even thresholds where p is usable.
    beyond = np.geomspace(len(values) / 2, _FEWEST_BEYOND, effort.thresholds).round().astype(int)
    thresholds, simulated = values[-beyond], beyond / len(values)
    seed = draw_seed(rng)
    curves = {"simulation": simulated} | {
        method: np.array([null_tail(b, corr, test, method=method, seed=seed).pvalue for b in thresholds])
        for method in methods
    }
    rel_se = np.sqrt((1 - simulated) / beyond)
    columns = {"threshold": thresholds, "simulation_rel_se": rel_se}
    return pd.concat(
        pd.DataFrame({"panel": panel, "method": method, **columns, "p": p, "relative_error": p / simulated - 1})
        for method, p in curves.items()
    )
