"""What the report says of each top gene: its markers, and where they cross the rejection boundary."""

import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from diggof.arrays import Bools, Floats, Ints
from diggof.design import rejection_boundary
from diggof.engine.spec import parse_test
from diggof.io.tables.tsv import read_pieces
from diggof.report.figures.style import label
from diggof.report.genes import GeneResults
from diggof.scores.top_genes import GeneDetail
from diggof.settings import Config
from diggof.wording import counted

log = logging.getLogger(__name__)

_MARKERS_LISTED = 5
_BOUNDARY_PRECISION = 0.3  # of the level; this moves the drawn line by about 0.1 on the −log10 scale


@dataclass(frozen=True)
class Boundary:
    """The −log10 p that the marker of each rank must exceed, (n,), infinite at ranks that `test` ignores."""

    test: str
    heights: Floats


@dataclass(frozen=True)
class TopGene:
    """A gene's row of the table, its markers as tested, and their −log10 p, (n,)."""

    row: Mapping[str, Any]
    detail: GeneDetail
    heights: Floats
    boundary: Boundary | None

    @cached_property
    def order(self) -> Ints:
        """The markers from the smallest p-value to the largest."""
        return np.argsort(-self.heights, kind="stable")

    @cached_property
    def crossing(self) -> Bools:
        """Whether the p-value of each rank lies beyond the boundary."""
        if self.boundary is None:
            return np.zeros(len(self.heights), dtype=bool)
        return self.heights[self.order] > self.boundary.heights

    @property
    def r2_with_top(self) -> Floats | None:
        corr = _whole_corr(self.detail)
        return None if corr is None else corr[self.order[0]] ** 2


def describe_genes(details: Sequence[GeneDetail], results: GeneResults, config: Config) -> list[TopGene]:
    """Join each gene's markers to its row, and find its boundary at the run's threshold."""
    table, genes = results.table, []
    for detail in details:
        row = table[table["gene"] == detail.gene].iloc[0].to_dict()
        z = np.asarray(detail.z, dtype=float)
        log_p = log_ndtr(-z) if config.sided == 1 else log_ndtr(-np.abs(z)) + math.log(2)
        genes.append(TopGene(row, detail, -log_p / math.log(10), _boundary(detail, results, config)))
    return genes


def signal_pattern(gene: TopGene) -> tuple[str, str]:
    """A word for how the gene's p-values cross the boundary, if they do, and a sentence that explains it."""
    n = len(gene.heights)
    if n == 1:
        return "one marker", "The gene has one marker, so its p-value is that marker's."
    if gene.boundary is None:
        large = _whole_corr(gene.detail) is None
        return "", f"No boundary is drawn {'for so many markers' if large else 'for these tests'}."
    boundary = f"the {label(gene.boundary.test)} boundary"
    ranks = np.flatnonzero(gene.crossing) + 1
    if not len(ranks):
        return "", f"None of the {n:,} sorted p-values crosses {boundary}."
    verb = "crosses" if len(ranks) == 1 else "cross"
    count = f"Of the {n:,} sorted p-values, {len(ranks):,} {verb} {boundary}"
    if ranks[0] > 1:
        return "dense", f"{count}, first at rank {ranks[0]}: it takes several markers together."
    if ranks[-1] <= math.sqrt(n):
        return "sparse", f"{count}, starting with the smallest: the evidence lies in very few markers."
    return "strong and broad", (
        f"{count}. The best marker would suffice alone. "
        "Others are small too, through LD with it or through effects of their own."
    )


def best_markers(genes: Sequence[TopGene], scored: str | Path) -> list[list[dict[str, Any]]]:
    """Each gene's markers of smallest p-value, with their alleles and frequency from `scored`."""
    markers = [[_marker(gene, place) for place in gene.order[:_MARKERS_LISTED]] for gene in genes]
    positions = [marker["pos"] for gene in markers for marker in gene]
    text = ("chrom", "id", "effect_allele", "other_allele")
    known: dict[tuple[int, str], list[dict[str, Any]]] = {}
    for piece in read_pieces(scored, text, usecols=[*text, "pos", "freq"]):
        for row in piece[piece["pos"].isin(positions)].to_dict("records"):
            known.setdefault((row["pos"], row["id"]), []).append(row)
    for marker in (marker for gene in markers for marker in gene):
        rows = known.get((marker["pos"], marker["id"]), [])
        if len(rows) == 1:  # the alleles of one site may share an ID, and then it does not say which is meant
            marker.update(rows[0])
    return markers


def count_members(path: str | Path, genes: Sequence[str]) -> tuple[Counter[str], dict[str, Counter[str]]]:
    """The statuses in members.tsv.gz, counted over all genes and for each of `genes`."""
    overall: Counter[str] = Counter()
    by_gene: dict[str, Counter[str]] = {gene: Counter() for gene in genes}
    for piece in read_pieces(path, ("gene", "status"), usecols=["gene", "status"]):
        overall.update(piece["status"].value_counts().to_dict())
        wanted = piece[piece["gene"].isin(genes)]
        for gene, status in zip(wanted["gene"], wanted["status"], strict=True):
            by_gene[gene][status] += 1
    return overall, by_gene


def members_text(statuses: Counter[str]) -> str:
    """What became of a gene's variants."""
    parts = [f"{statuses['tested']:,} tested singly"]
    if statuses["collapsed"]:
        parts.append(f"{statuses['collapsed']:,} collapsed into one marker")
    parts += [f"{n:,} left out ({why})" for why, n in statuses.items() if why not in ("tested", "collapsed")]
    return f"Of {counted(statuses.total(), 'variant')}: {', '.join(parts)}."


def _marker(gene: TopGene, place: int) -> dict[str, Any]:
    detail, r2 = gene.detail, gene.r2_with_top
    return {
        "id": detail.ids[place],
        "pos": int(detail.pos[place]),
        "z": float(detail.z[place]),
        "mlog10p": float(gene.heights[place]),
        "r2": None if r2 is None else float(r2[place]),
    }


def _whole_corr(detail: GeneDetail) -> Floats | None:
    """None for a gene so large that only a sample of its LD was kept."""
    return detail.corr if detail.corr is not None and len(detail.corr) == len(detail.z) else None


def _boundary(detail: GeneDetail, results: GeneResults, config: Config) -> Boundary | None:
    """The boundary of the lead test or, if it has none, of the first test that has."""
    corr = _whole_corr(detail)
    specs = {spec.name: spec for spec in map(parse_test, config.tests)}
    for name in results.lead_first:
        # A test that sums or transforms the scores, or is not monotone, does not reject by the p-values drawn.
        if corr is None or specs[name].transform or not (specs[name].entry.ranked and specs[name].monotone):
            continue
        try:
            limits = rejection_boundary(
                corr,
                specs[name],
                results.threshold,
                method=results.methods[0],
                sided=config.sided,
                precision=_BOUNDARY_PRECISION,
                seed=config.seed,
            )
        except ValueError as error:
            log.info(f"No rejection boundary is drawn for {detail.gene} by {name}: {error}")
            continue
        with np.errstate(divide="ignore"):
            return Boundary(name, -np.log10(limits))
    return None
