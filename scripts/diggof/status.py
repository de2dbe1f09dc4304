"""Whether a person, variant or gene is analysed, and if not, the first reason that dropped it."""

from enum import StrEnum

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints


class Status(StrEnum):
    """The fixed texts of the `status` columns. Others name a column or a method, as in "missing age"."""

    OK = "ok"
    # On reading the genotypes.
    FAILED_FILTER = "failed FILTER"
    NO_ALT = "no ALT allele"
    NO_GENOTYPES = "no genotype field"
    NOT_SPLIT = "multi-allelic and cannot be split"
    NOT_ANALYSED = "Y and MT are not analysed"
    DUPLICATE = "duplicate of an earlier variant"
    # In QC, of people or variants.
    NOT_KEPT = "not in keep list"
    EXCLUDED = "in exclude list"
    MISSING_CALLS = "missing calls"
    # Of people.
    NOT_IN_TABLE = "not in sample table"
    SEX_MISMATCH = "sex mismatch"
    OUTLIER = "heterozygosity outlier"
    RELATIVE = "duplicate or relative"
    UNPREDICTED = "no polygenic prediction"
    # Of variants.
    MALE_HETEROZYGOTES = "heterozygous in males"
    POORLY_IMPUTED = "low imputation quality"
    RARE = "low frequency"
    HARDY_WEINBERG = "Hardy-Weinberg"
    DIFFERENTIAL = "missingness differs by trait"
    OTHER_CHROMOSOME = "chromosome not selected"


def passed_qc(variants: pd.DataFrame) -> Bools:
    """The variants fit for use, whether or not their chromosome is among those to test."""
    return variants["status"].isin([Status.OK, Status.OTHER_CHROMOSOME]).to_numpy()


class Statuses:
    """A status for each row, which keeps the first reason given for dropping it."""

    def __init__(self, start: int | pd.Series) -> None:
        """`start` is the statuses so far, or the number of rows if all are ok."""
        codes, labels = (np.zeros(start), [Status.OK]) if isinstance(start, int) else pd.factorize(start)
        self._codes, self._labels = codes.astype(np.int16), [str(label) for label in labels]
        self.ok: Bools = (np.array(self._labels, object) == Status.OK)[self._codes]

    def drop(self, rows: Bools | Ints, reason: StrEnum, detail: str = "") -> int:
        """Drop those of `rows` that are still ok, and return how many they are."""
        dropped, label = np.zeros_like(self.ok), f"{reason}: {detail}" if detail else reason.value
        dropped[rows] = self.ok[rows]
        if dropped.any():
            if label not in self._labels:
                self._labels.append(label)
            self._codes[dropped], self.ok = self._labels.index(label), self.ok & ~dropped
        return int(dropped.sum())

    def column(self) -> pd.Categorical:
        return pd.Categorical.from_codes(self._codes, self._labels)

    def summary(self) -> str:
        """The reasons with their counts, commonest first."""
        counts = np.bincount(self._codes, minlength=len(self._labels))
        order = [place for place in np.argsort(-counts, kind="stable") if self._labels[place] != Status.OK]
        return "; ".join(f"{self._labels[place]}: {counts[place]:,}" for place in order)
