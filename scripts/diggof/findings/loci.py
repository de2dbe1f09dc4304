"""Significant genes joined into loci."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Ints
from diggof.io import npz

JOINING_DISTANCE = 1_000_000
FLANK = 250_000  # of a locus: searched for its lead variant, drawn, and taken to share its signal
COLUMNS = (
    *("locus", "chrom", "start", "end", "lead_variant", "lead_gene", "genes"),
    *("n_genes", "p", "mlog10p", "lead_pos", "lead_mlog10p", "independent_genes"),
)
GENE_COLUMNS = ("locus", "p_conditional", "mlog10p_conditional")


class Withheld(StrEnum):
    """Why a gene has no conditional p-value."""

    UNSIGNED = "the summary statistics lack signs"
    SMALL_PANEL = "the LD panel is too small for so strong a lead variant"
    LARGE_EFFECT = "the lead variant explains too much of the trait for summary statistics to be conditioned"
    CONTRADICTED = "the z-scores contradict the panel's LD"
    NO_FIT = "the model cannot be fitted with the lead variant"
    NO_TEST = "the test does not apply to the markers that are left"

    @property
    def note(self) -> str:
        return f"no p_conditional: {self}"


@dataclass(frozen=True)
class Loci:
    """A trait's loci."""

    table: pd.DataFrame  # the COLUMNS
    genes: pd.DataFrame  # the significant rows: number, gene, name, the GENE_COLUMNS, and `withheld` by name or ""
    points: pd.DataFrame  # of the regional plots, each with its lead first: locus, id, pos, mlog10p, r2

    @classmethod
    def empty(cls) -> "Loci":
        genes = ("number", "gene", "name", *GENE_COLUMNS, "withheld")
        points = ("locus", "id", "pos", "mlog10p", "r2")
        return cls(*(pd.DataFrame(columns=list(names), dtype=int) for names in (COLUMNS, genes, points)))

    @cached_property
    def withheld(self) -> dict[str, Withheld]:
        """By the gene's row name."""
        return {gene: Withheld[name] for gene, name in self.genes[["gene", "withheld"]].to_numpy() if name}

    def added_to(self, genes: pd.DataFrame) -> pd.DataFrame:
        """genes.tsv with the GENE_COLUMNS, and a note for each value that is withheld."""
        own = self.genes.set_index("number").reindex(genes.index).astype({"locus": "Int64"})
        reasons = genes["gene"].map({gene: reason.note for gene, reason in self.withheld.items()}).astype("str")
        notes = (genes["note"].astype("str") + "; " + reasons).fillna(genes["note"]).fillna(reasons)
        # A user's own test may be named "conditional", and keeps its columns.
        names = {name: name + "_on_lead" * (name in genes) for name in GENE_COLUMNS}
        return genes.assign(note=notes).join(own[list(names)].rename(columns=names))


def join_loci(hits: pd.DataFrame) -> Ints:
    """Each significant row's locus, counted from 1 in genome order.

    `hits` has `name`, which the masks of a gene share, and for the top marker its `marker`, the `rank` of its
    chromosome and its `pos`. Where that is 0, only a shared marker or name joins two rows.
    """
    rank, pos = hits["rank"].to_numpy(), hits["pos"].to_numpy()
    order = np.lexsort([pos, rank, pos == 0])
    apart = (np.diff(rank[order]) != 0) | (np.diff(pos[order]) > JOINING_DISTANCE) | (pos[order][1:] == 0)
    labels = pd.Series(np.append(0, np.cumsum(apart))[np.argsort(order)])
    keys = [labels.to_numpy(), hits["name"].to_numpy(), hits["marker"].to_numpy()]
    while True:
        before = labels
        for key in keys:
            labels = labels.groupby(key).transform("min")
        if labels.equals(before):
            return np.unique(labels, return_inverse=True)[1] + 1


def gene_names(table: pd.DataFrame) -> pd.Series:
    """The gene of each row, without its mask."""
    if "mask" not in table:
        return table["gene"]
    pairs = zip(table["gene"].tolist(), table["mask"].tolist(), strict=True)
    return pd.Series([row.removesuffix(f".{mask}") for row, mask in pairs], table.index, dtype="str")


def save_loci(path: str | Path, loci: Loci) -> None:
    npz.save(path, table=loci.table, genes=loci.genes, points=loci.points)


def load_loci(path: str | Path) -> Loci:
    return Loci(*(npz.load_frame(path, name) for name in ("table", "genes", "points")))
