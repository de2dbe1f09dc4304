"""The filters that depend on a trait, and so apply to that trait alone."""

import numpy as np
import pandas as pd

from diggof.arrays import Floats
from diggof.qc.dropped import QcStatuses
from diggof.qc.missingness import missingness_p
from diggof.qc.variants import equilibrium_p, hardy_weinberg_words
from diggof.settings import QcSettings
from diggof.status import Status, passed_qc
from diggof.store.genotypes import Genotypes


def filter_for_trait(
    genotypes: Genotypes,
    people: pd.DataFrame,
    variants: pd.DataFrame,
    trait: str,
    case: Floats | None,
    settings: QcSettings,
) -> pd.DataFrame:
    """Each variant's status and hwe_p for one trait, given the `people` and `variants` of the shared QC.

    `case` is None for a trait that is not binary, which takes the Hardy-Weinberg test in everyone.
    """
    kept, sex = (people["status"] == Status.OK).to_numpy(), people["sex"].to_numpy()
    hwe_p = variants["hwe_p"].to_numpy(copy=True)
    if case is not None:
        measured = np.flatnonzero(variants["missing"].notna())
        hwe_p[measured] = equilibrium_p(genotypes, measured, kept & (case == 0), sex)
    passed = passed_qc(variants)
    statuses = QcStatuses("variants", variants["status"].astype("str").mask(passed, Status.OK))
    cause, fix, large = hardy_weinberg_words(settings, "" if case is None else f" in the controls of {trait}")
    statuses.remove(hwe_p < settings.hwe_p, Status.HARDY_WEINBERG, cause, fix=fix, warn_above=large)
    if case is not None and settings.differential_missing == "remove":
        rows = np.flatnonzero(statuses.ok)
        p = missingness_p(genotypes, rows, np.where(kept, case, np.nan), sex)["p"].to_numpy()
        statuses.remove(
            rows[p < settings.differential_missing_p],
            Status.DIFFERENTIAL,
            f"for missingness that differs between the cases and controls of {trait}",
            fix="Lower qc.differential_missing_p to keep them.",
        )
    status = np.where(statuses.ok, variants["status"].to_numpy(object), np.asarray(statuses.column(), object))
    return pd.DataFrame({"status": pd.Categorical(status), "hwe_p": hwe_p})
