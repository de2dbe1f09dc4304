"""Reference values and LD matrices: those in tests/reference, and more where DIGGOF_SHARED is set."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

FOLDERS = [Path(__file__).parents[1] / "reference"]
if os.environ.get("DIGGOF_SHARED"):
    FOLDERS.append(Path(os.environ["DIGGOF_SHARED"], "reference"))
MATRICES = {path.name.removesuffix(".txt.gz"): path for top in FOLDERS for path in sorted(top.glob("ld/*.txt.gz"))}


def ld(name):
    return np.loadtxt(MATRICES[name])


def reference(name):
    """The rows of a table whose matrix is at hand, with `z` as arrays."""
    table = pd.read_csv(FOLDERS[0] / f"{name}.tsv", sep="\t")
    if "ld" in table:
        table = table[table["ld"].isin(list(MATRICES))]
    if "ld" in table and "z" in table:
        table = table.assign(z=[np.array(cell.split(","), float) for cell in table["z"]])
    return table.reset_index(drop=True)


def equal(n, rho):
    return np.where(np.eye(n, dtype=bool), 1.0, rho)


def null_scores(corr, draws, rng):
    """Scores (draws, n) with this correlation and no association, drawn without the library."""
    values, vectors = np.linalg.eigh(corr)
    factor = (vectors * np.sqrt(np.abs(values)))[:, values > 1e-9]
    return rng.standard_normal((draws, factor.shape[1])) @ factor.T
