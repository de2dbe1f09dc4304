"""The null distribution of HC under the LD of a cohort's top genes."""

from collections.abc import Sequence

import pandas as pd

from diggof.errors import InputError
from diggof.paper.seeds import stream
from diggof.paper.studies.effort import effort
from diggof.paper.studies.survival import survival
from diggof.scores.top_genes import GeneDetail

_GENES = 3


def gene_nulls(details: Sequence[GeneDetail], seed: int) -> pd.DataFrame:
    """Survival functions by simulation, `loess` and `moments`, for the first genes of several markers."""
    genes = [(gene.gene, gene.corr) for gene in details if gene.corr is not None and len(gene.z) > 1]
    if not genes:
        raise InputError("none of the top genes has several variants, so there is no null distribution to draw.")
    return pd.concat(
        survival(
            f"{name}, {len(corr)} variants",
            corr.astype(float),
            "hc",
            ("loess", "moments"),
            effort(quick=False),
            stream(seed, name),
        )
        for name, corr in genes[:_GENES]
    )
