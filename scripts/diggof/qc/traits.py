"""The filters that depend on a trait, and so apply to that trait alone."""

import numpy as np
import pandas as pd

from diggof.arrays import Floats
from diggof.qc.dropped import Ledger
from diggof.qc.missingness import DIFFERENTIAL, missingness_p
from diggof.qc.variants import HARDY_WEINBERG, equilibrium_p, hardy_weinberg_words, passed_qc
from diggof.settings import QcSettings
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
    kept, sex = (people["status"] == "ok").to_numpy(), people["sex"].to_numpy()
    hwe_p = variants["hwe_p"].to_numpy(copy=True)
    if case is not None:
        measured = np.flatnonzero(variants["missing"].notna())
        hwe_p[measured] = equilibrium_p(genotypes, measured, kept & (case == 0), sex)
    passed = passed_qc(variants)
    ledger = Ledger("variants", variants["status"].astype("str").mask(passed, "ok"))
    cause, fix, large = hardy_weinberg_words(settings, "" if case is None else f" in the controls of {trait}")
    ledger.drop(hwe_p < settings.hwe_p, HARDY_WEINBERG, cause, fix=fix, warn_above=large)
    if case is not None and settings.differential_missing == "remove":
        rows = np.flatnonzero(ledger.kept)
        p = missingness_p(genotypes, rows, np.where(kept, case, np.nan), sex)["p"].to_numpy()
        ledger.drop(
            rows[p < settings.differential_missing_p],
            DIFFERENTIAL,
            f"for missingness that differs between the cases and controls of {trait}",
            fix="Lower qc.differential_missing_p to keep them.",
        )
    status = np.where(ledger.kept, variants["status"].to_numpy(object), np.asarray(ledger.status, object))
    return pd.DataFrame({"status": pd.Categorical(status), "hwe_p": hwe_p})
