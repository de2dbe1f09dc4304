"""The scores and LD of the top genes, kept for the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.io import npz

TOP_GENES = 10
LARGEST_MATRIX = 500


@dataclass(frozen=True)
class GeneDetail:
    """A gene's markers as they were tested. `corr` is None above LARGEST_MATRIX markers."""

    gene: str
    ids: list[str]
    pos: Ints
    z: Floats
    corr: Floats | None
    weights: Floats | None = None  # on z, as the aggregate tests took them
    signed: Bools | None = None


def save_details(path: str | Path, details: Sequence[GeneDetail]) -> None:
    items: dict[str, Any] = {"genes": pd.DataFrame({"gene": pd.array([d.gene for d in details], dtype="str")})}
    for k, detail in enumerate(details):
        columns = {
            "id": detail.ids,
            "pos": detail.pos,
            "z": detail.z,
            "weight": detail.weights,
            "signed": detail.signed,
        }
        items[f"markers{k}"] = pd.DataFrame({name: values for name, values in columns.items() if values is not None})
        items[f"corr{k}"] = np.empty(0) if detail.corr is None else detail.corr
    npz.save(path, **items)


def load_details(path: str | Path) -> list[GeneDetail]:
    details = []
    for k, gene in enumerate(npz.load_frame(path, "genes")["gene"]):
        markers, corr = npz.load_frame(path, f"markers{k}"), npz.load_array(path, f"corr{k}")
        ids, pos, z = markers["id"].tolist(), markers["pos"].to_numpy(), markers["z"].to_numpy()
        weights, signed = (markers[name].to_numpy() if name in markers else None for name in ("weight", "signed"))
        details.append(GeneDetail(gene, ids, pos, z, corr if corr.size else None, weights, signed))
    return details
