"""One p-value for each gene, over its masks."""

from math import log

import numpy as np
import pandas as pd

from diggof.engine.aggregate.cauchy import combine
from diggof.findings.fdr import q_values
from diggof.findings.loci import gene_names


def combined_table(rows: pd.DataFrame, lead: str) -> pd.DataFrame:
    """genes_combined.tsv, from the rows of genes.tsv: the Cauchy combination of the lead test's p-values.

    A mask without a p-value does not count. A gene with none keeps its row, with `n_masks` 0.
    """
    owners, genes = pd.factorize(gene_names(rows))
    places, masks = pd.factorize(rows["mask"])
    heights = np.full((len(genes), len(masks)), np.nan)
    heights[owners, places] = rows[f"mlog10p_{lead}"].to_numpy(float)
    counts = np.count_nonzero(~np.isnan(heights), axis=1)
    order = np.argsort(-heights, axis=1, kind="stable")  # the missing ones come last
    heights, combined = np.take_along_axis(heights, order, axis=1), np.full(len(genes), np.nan)
    for count in np.unique(counts[counts > 0]):
        combined[counts == count] = 0.0 - combine(-log(10) * heights[counts == count, :count]) / log(10)
    p, q = np.maximum(10.0**-combined, 5e-324), np.full(len(genes), np.nan)
    q[counts > 0] = q_values(p[counts > 0])
    best = pd.Series(masks[order[:, 0]]).where(counts > 0)
    return pd.DataFrame({"gene": genes, "n_masks": counts, "best_mask": best, "p": p, "mlog10p": combined, "q": q})
