"""Principal components as the model takes them, computed or the user's own."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Floats
from diggof.io.samples.table import read_pcs
from diggof.status import Status


@dataclass(frozen=True)
class Components:
    """`scores` (people, k), NaN for people who have none, and each one's share of the variance (k,)."""

    scores: Floats
    variance_share: Floats

    def table(self, people: pd.DataFrame) -> pd.DataFrame:
        """IID PC1 ... for the people who passed QC, then FID if it takes that to tell people apart."""
        columns = {f"PC{index + 1}": score for index, score in enumerate(self.scores.T)}
        family = {} if people["IID"].is_unique else {"FID": people["FID"]}
        return pd.DataFrame({"IID": people["IID"], **columns, **family})[people["status"] == Status.OK]


def given_components(path: str | Path | None, people: pd.DataFrame, k: int) -> Components:
    """The first `k` components of the user's file, whose shares of variance are unknown."""
    scores = read_pcs(path, people, k) if path and k else np.empty((len(people), 0))
    kept = (people["status"] == Status.OK).to_numpy()
    return Components(np.where(kept[:, None], scores, np.nan), np.full(k, np.nan))
