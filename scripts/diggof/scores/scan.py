"""A batch with each trait's scores of its variants, as it passes from the scan to the LD step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Bools
from diggof.io import npz
from diggof.scores.record import Role, VariantScores
from diggof.sets.batches import Batch


@dataclass(frozen=True)
class Scan:
    batch: Batch
    scores: Mapping[str, VariantScores]  # by trait, for `batch.variants`
    n_genes: Mapping[str, int]  # by trait, the genes of all batches that have a variant to test


def without_filtered(scores: VariantScores, batch: Batch, passed: Bools) -> VariantScores:
    """`passed` marks the run's variants that the trait's own filters keep."""
    scores.role[~passed[batch.variants["number"]]] = Role.FILTERED
    return scores


def adopt_scores(matched: pd.DataFrame, panel_size: int) -> VariantScores:
    """The scores of summary statistics, as those of a trait of variance 1.

    The study's frequencies and sizes serve where it gives them. Else the panel's do, which fix V up to a factor.
    """
    given = matched.reindex(columns=["study_freq", "n", "beta", "se"]).astype(float)
    freq, n = given["study_freq"].to_numpy(), given["n"].to_numpy()
    usable = (freq > 0) & (freq < 1)
    freq = np.where(usable, freq, matched["freq"].to_numpy(float))
    variance = 2 * freq * (1 - freq) * given["n"].fillna(given["n"].median()).fillna(panel_size).to_numpy()
    z, mac = matched["z"].to_numpy(float), np.where(usable, 2 * n * np.minimum(freq, 1 - freq), np.nan)
    roles = np.full(len(z), Role.TESTED, np.int8)
    signed, beta, se = matched["signed"].to_numpy(bool), given["beta"].to_numpy(), given["se"].to_numpy()
    se = np.where(np.isnan(se) & (beta * z > 0), beta / np.where(z == 0, 1, z), se)
    beta = np.where(np.isnan(beta) & signed, z * se, beta)
    return VariantScores(freq, mac, n, z * np.sqrt(variance), variance, z, signed, roles, beta, se)


def save_scan(path: str | Path, scan: Scan) -> None:
    traits = pd.DataFrame({"trait": list(scan.scores), "n_genes": [scan.n_genes[name] for name in scan.scores]})
    scores = {f"scores of {name}": pd.DataFrame(own.columns()) for name, own in scan.scores.items()}
    batch = scan.batch
    npz.save(path, traits=traits, genes=batch.genes, members=batch.members, variants=batch.variants, **scores)


def load_scan(path: str | Path) -> Scan:
    traits = npz.load_frame(path, "traits")
    batch = Batch(*(npz.load_frame(path, name) for name in ("genes", "members", "variants")))
    tables = {name: npz.load_frame(path, f"scores of {name}") for name in traits["trait"]}
    scores = {name: VariantScores(**{c: table[c].to_numpy() for c in table}) for name, table in tables.items()}
    return Scan(batch, scores, dict(zip(traits["trait"], traits["n_genes"].tolist(), strict=True)))


def load_scored_variants(paths: Sequence[str], trait: str) -> pd.DataFrame:
    """One trait's `VariantScores` from all batches, as a table in the order of each variant's `number`."""
    table = npz.join(
        npz.load_frame(path, f"scores of {trait}").join(npz.load_frame(path, "variants", ["number"])) for path in paths
    )
    return table[table["role"] != Role.FILTERED].drop_duplicates("number").sort_values("number")
