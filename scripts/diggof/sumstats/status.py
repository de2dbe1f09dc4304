"""Why a variant of a GWAS table is not tested."""

from enum import StrEnum

import numpy as np
import pandas as pd

from diggof.arrays import Bools


class MatchStatus(StrEnum):
    """The `status` column of matching.tsv.gz."""

    OK = "ok"
    OTHER_CHROMOSOME = "chromosome not analysed"
    NOT_IN_PANEL = "not in the panel"
    ALLELES_DIFFER = "alleles differ from the panel's"
    SEVERAL = "fits several panel variants"
    FAILED = "failed in the GWAS"
    NO_STATISTIC = "no statistic"
    CONSTANT = "constant in the panel"
    PANEL_QC = "panel"  # followed by the reason that QC gave
    RARE_IN_PANEL = "too rare in the panel"
    RARE_IN_STUDY = "too rare in the study"
    STRAND_UNKNOWN = "ambiguous strand"
    SIGN_UNKNOWN = "sign unknown"
    FREQUENCY_GAP = "frequency differs from the panel's"
    SMALL_SAMPLE = "small sample size"
    REPEATED = "duplicate of an earlier row"
    CONFLICTING = "duplicate rows that disagree"


class Statuses:
    """A status per row, which keeps the first reason given for dropping it."""

    def __init__(self, size: int) -> None:
        self._codes = np.zeros(size, np.int16)
        self._labels = [MatchStatus.OK.value]

    @property
    def ok(self) -> Bools:
        return self._codes == 0

    def drop(self, rows: Bools, reason: MatchStatus, detail: str = "") -> int:
        """Drop those of `rows` that are still ok, and return how many they are."""
        dropped, label = rows & self.ok, f"{reason}: {detail}" if detail else reason.value
        if dropped.any():
            if label not in self._labels:
                self._labels.append(label)
            self._codes[dropped] = self._labels.index(label)
        return int(dropped.sum())

    def column(self) -> pd.Categorical:
        return pd.Categorical.from_codes(self._codes, self._labels)

    def summary(self) -> str:
        """The reasons with their counts, commonest first."""
        counts = np.bincount(self._codes, minlength=len(self._labels))
        return "; ".join(f"{self._labels[i]}: {counts[i]:,}" for i in np.argsort(-counts, kind="stable") if i)
