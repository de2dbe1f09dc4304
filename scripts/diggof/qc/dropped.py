"""Who and what QC has dropped, and why."""

import logging

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.errors import InputError

log = logging.getLogger(__name__)


class Ledger:
    """The status of each person or variant: "ok", or the first reason that dropped it."""

    def __init__(self, noun: str, status: pd.Series) -> None:
        self._noun = noun
        self._codes, reasons = pd.factorize(status)
        self._reasons: list[str] = reasons.tolist()
        self.kept: Bools = (status == "ok").to_numpy(copy=True)

    @property
    def status(self) -> pd.Categorical:
        return pd.Categorical.from_codes(self._codes, self._reasons)

    def drop(
        self, which: Bools | Ints, reason: str, cause: str, *, fix: str, warn_above: float = 1, may_empty: bool = False
    ) -> None:
        """Drop those of `which` that are still kept. Stops if none is left, unless `may_empty`.

        `cause` completes "... were dropped", naming the setting. `fix` is said on stopping, and in the
        warning that is given if the share dropped exceeds `warn_above`.
        """
        dropped = np.zeros_like(self.kept)
        dropped[which] = True
        dropped &= self.kept
        n_dropped, n_before = int(dropped.sum()), int(self.kept.sum())
        if not n_dropped:
            return
        if n_dropped == n_before and not may_empty:
            earlier = " that were left" if n_before < len(self.kept) else ""
            raise InputError(f"QC dropped all {n_before:,} {self._noun}{earlier} {cause}. {fix}")
        self.kept = self.kept & ~dropped
        self._codes[dropped] = len(self._reasons)
        self._reasons.append(reason)
        fact = f"QC dropped {n_dropped:,} of {n_before:,} {self._noun} {cause}."
        if n_dropped > warn_above * n_before:
            log.warning("%s %s", fact, fix)
        else:
            log.info("%s", fact)
