"""What a gene is tested on: its commoner variants one by one, and its rare ones collapsed into one marker."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.io import npz
from diggof.scores.variants import Cohort, Role, Scorer, centre, score_variants
from diggof.sets.batches import Batch
from diggof.settings import RareSettings


def score_batch(cohort: Cohort, batch: Batch, rare: RareSettings) -> Batch:
    """The batch with scores.

    Each variant gains freq, mac, z and `role`. Each gene gains `x_linked`, which picks its null
    model, and `collapsed_z`, which is NaN without a collapsed marker.
    """
    scorers = [Scorer(cohort.model.null(x), saddlepoint=rare.saddlepoint) for x in (False, True)]
    variants = pd.concat([batch.members, batch.loose]).drop_duplicates("variant").sort_values("variant")
    scored = pd.concat(
        score_variants(cohort, part["row"].to_numpy(), scorers[x], haploid=x).set_index(part["variant"])
        for x in (False, True)
        for part in [variants[variants["haploid"] == x]]
    )
    members, loose = (t.drop(columns="freq").join(scored, on="variant") for t in (batch.members, batch.loose))
    is_rare = (members["role"] == Role.TESTED) & (members["mac"] <= rare.collapse_mac)
    members.loc[is_rare, "role"] = Role.COLLAPSED

    rows, haploid, freq, role = (members[name].to_numpy() for name in ("row", "haploid", "freq", "role"))
    gene_z = members["z"].to_numpy(copy=True)
    x_linked = np.array([haploid[span].any() for span in batch.spans], dtype=bool)
    collapsed_z = np.full(len(x_linked), np.nan)
    for gene, span in enumerate(batch.spans):
        scorer = scorers[int(x_linked[gene])]
        if x_linked[gene]:  # a set that reaches beyond X needs all its scores from one model
            for member in span.start + np.flatnonzero(~haploid[span] & (role[span] == Role.TESTED)):
                gene_z[member] = scorer.z(centre(cohort.read(rows[member : member + 1]))[0])[0]
        if (picked := span.start + np.flatnonzero(role[span] == Role.COLLAPSED)).size:
            collapsed_z[gene] = scorer.z(collapse(cohort, rows[picked], freq[picked])[None])[0]
    owners = np.repeat(np.arange(len(x_linked)), batch.genes["size"])
    lost = np.where(role == Role.COLLAPSED, np.isnan(collapsed_z[owners]), np.isnan(gene_z))
    members["gene_z"] = gene_z
    members.loc[lost & (role <= Role.COLLAPSED), "role"] = Role.EXPLAINED
    return Batch(batch.genes.assign(x_linked=x_linked, collapsed_z=collapsed_z), members, loose)


def adopt_scores(batch: Batch) -> Batch:
    """The same columns for a batch whose z came from summary statistics, where nothing is collapsed."""
    members, loose = (t.assign(role=Role.TESTED) for t in (batch.members, batch.loose))
    haploid = members["haploid"].to_numpy()
    x_linked = np.array([haploid[span].any() for span in batch.spans], dtype=bool)
    genes = batch.genes.assign(x_linked=x_linked, collapsed_z=np.nan)
    return Batch(genes, members.assign(gene_z=members["z"].astype(float)), loose)


def collapse(cohort: Cohort, rows: Ints, freq: Floats) -> Floats:
    """Each person's largest minor dosage among the variants, centred. With no call at all, the mean."""
    largest = np.full(len(cohort.model.people), np.nan, dtype=np.float32)
    for block in cohort.blocks(len(rows)):
        dosages = cohort.read(rows[block])
        major = freq[block] > 0.5
        dosages[major] = 2 - dosages[major]
        np.fmax(largest, np.fmax.reduce(dosages, axis=0), out=largest)
    return centre(largest[None])[0][0]


def save_scores(path: str | Path, batch: Batch, n_genes: int) -> None:
    npz.save(path, n_genes=np.array(n_genes), **asdict(batch))


def load_scores(path: str | Path) -> Batch:
    return Batch(*(npz.load_frame(path, name) for name in ("genes", "members", "loose")))
