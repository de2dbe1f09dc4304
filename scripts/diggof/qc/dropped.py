"""Drops people or variants in QC, and says so."""

import logging

import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.errors import InputError
from diggof.status import Status, Statuses

log = logging.getLogger(__name__)


class QcStatuses(Statuses):
    def __init__(self, noun: str, start: int | pd.Series) -> None:
        super().__init__(start)
        self._noun = noun

    def remove(
        self,
        which: Bools | Ints,
        reason: Status,
        cause: str,
        *,
        fix: str,
        warn_above: float = 1,
        may_empty: bool = False,
    ) -> None:
        """Drop those of `which` that are still ok. Stops if none is left, unless `may_empty`.

        `cause` completes "... were dropped", naming the setting. `fix` is said on stopping, and in the
        warning that is given if the share dropped exceeds `warn_above`.
        """
        n_before, n_dropped = int(self.ok.sum()), self.drop(which, reason)
        if not n_dropped:
            return
        if n_dropped == n_before and not may_empty:
            earlier = " that were left" if n_before < len(self.ok) else ""
            raise InputError(f"QC dropped all {n_before:,} {self._noun}{earlier} {cause}. {fix}")
        fact = f"QC dropped {n_dropped:,} of {n_before:,} {self._noun} {cause}."
        if n_dropped > warn_above * n_before:
            log.warning("%s %s", fact, fix)
        else:
            log.info("%s", fact)
