"""A trait's loci as the page shows them."""

import math
from typing import Any

import numpy as np
import pandas as pd

from diggof.findings.loci import FLANK, Loci, gene_names
from diggof.report.genes import GeneResults

_GENES_DRAWN = 120
_VARIANTS_NAMED = 40


def locus_cards(loci: Loci, results: GeneResults, most: int) -> list[dict[str, Any]]:
    """The `most` strongest loci, each with its significant `rows`, best first."""
    cards = {row["locus"]: row | {"rows": []} for row in _strongest(loci, most).to_dict("records")}
    hits = loci.genes.loc[loci.genes["locus"].isin(cards), ["gene", "locus", "mlog10p_conditional"]]
    if cards:
        hits = hits.merge(results.table[["gene", "top_variant", "note", f"mlog10p_{results.lead}"]], on="gene")
    for row in hits.to_dict("records"):
        withheld = loci.withheld.get(row["gene"])
        cards[row["locus"]]["rows"].append(
            {
                "gene": row["gene"],
                "height": row[f"mlog10p_{results.lead}"],
                "top_variant": row["top_variant"],
                "conditional": row["mlog10p_conditional"],
                "independent": row["mlog10p_conditional"] > results.threshold_height,
                "withheld": withheld,
                "noted": row["note"] not in ("", "NA", withheld and withheld.note),
            }
        )
    return list(cards.values())


def regional_plots(loci: Loci, results: GeneResults, most: int) -> dict[str, Any]:
    """What loci.js draws, by locus. One whose lead variant has no position has no plot."""
    shown = _strongest(loci, most)
    if not (shown["lead_pos"] > 0).any():
        return {}
    table = results.table.assign(name=gene_names(results.table))
    genes = table.sort_values("locus", kind="stable").drop_duplicates("name")  # a significant mask comes first
    on_chromosome = dict(list(genes[["name", "start", "end", "locus"]].groupby(genes["chrom"])))
    points = dict(list(loci.points.groupby("locus")))
    return {
        str(locus.locus): _plot(locus, points[locus.locus], on_chromosome.get(locus.chrom, genes[:0]))
        for locus in shown.itertuples()
        if locus.locus in points
    }


def _strongest(loci: Loci, most: int) -> pd.DataFrame:
    return loci.table.sort_values("mlog10p", ascending=False, kind="stable").head(most)


def _plot(locus: Any, points: pd.DataFrame, genes: pd.DataFrame) -> dict[str, Any]:
    first, last = max(locus.start - FLANK, 0), locus.end + FLANK
    genes = genes[(genes["end"] >= max(first, 1)) & (genes["start"] <= last)]
    own = (genes["locus"] == locus.locus).to_numpy()
    genes = genes[["name", "start", "end"]].assign(own=own.astype(int))
    # Labels are given out in this order, for as long as there is room.
    order = np.lexsort([genes["start"] - genes["end"], ~own, genes["name"] != locus.lead_gene])
    heights, ids = points["mlog10p"].to_numpy(), points["id"].tolist()
    return {
        "chrom": locus.chrom,
        "first": first,
        "last": last,
        "steps": np.diff(points["pos"], prepend=0).tolist(),
        "tenths": np.round(10 * heights).astype(int).tolist(),
        "percents": [None if math.isnan(r2) else int(100 * r2) for r2 in points["r2"].tolist()],
        "ids": {int(place): ids[place] for place in np.argsort(-heights, kind="stable")[:_VARIANTS_NAMED]},
        "leadName": locus.lead_variant,
        "genes": genes.iloc[order[:_GENES_DRAWN]].to_numpy().tolist(),
        "nGenes": len(genes),
    }
