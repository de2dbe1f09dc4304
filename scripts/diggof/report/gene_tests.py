"""A top gene's tests side by side, with and without its top marker, and the effect of its burden."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from diggof.engine.arguments import checked_null
from diggof.engine.evaluate import Inputs, evaluate
from diggof.engine.prepared import Prepared
from diggof.engine.result import Result
from diggof.engine.spec import parse_test
from diggof.report.figures.style import label
from diggof.report.genes import GeneResults
from diggof.report.top_genes import TopGene
from diggof.scores.record import COLLAPSED_ID
from diggof.settings import Config
from diggof.wording import counted, number_text, p_text

_PRECISION = 0.3
_NORMAL_95 = 1.959964
_RATIOS = {"binary": "odds ratio", "survival": "hazard ratio", "count": "rate ratio"}


@dataclass(frozen=True)
class GeneTests:
    """Each test's label and −log10 p, the lead test first. NaN is a p-value that could not be had."""

    labels: list[str]
    heights: list[float]
    marker: str  # the top one
    without: list[float]  # the heights without it; empty if the gene has no other, or too many
    rests_on_one: bool  # whether a significant gene shows next to nothing without it
    reading: str


def gene_tests(gene: TopGene, results: GeneResults, config: Config) -> GeneTests:
    names = results.lead_first
    heights = [float(gene.row[f"mlog10p_{name}"]) for name in names]
    marker = gene.detail.ids[gene.order[0]]
    single = marker != COLLAPSED_ID
    marker = marker if single else "the collapsed marker"
    found = _without_top(gene, results, config)
    without = [found.get(name, math.nan) for name in names] if found else []
    reading, rests = "", False
    if without and math.isfinite(without[0]):
        significant = heights[0] > results.threshold_height
        rests = significant and single and without[0] < 2
        reading = f"Without {marker}, the {label(results.lead)} p-value is about {p_text(without[0])}"
        if rests:
            reading += ": the finding rests on that one variant, so check its calls."
        elif significant and without[0] > results.threshold_height:
            reading += ", which is still significant."
        else:
            reading += "."
    return GeneTests([label(name) for name in names], heights, marker, without, rests, reading)


def effect_text(row: Mapping[str, Any], kind: str) -> str:
    """The effect of a gene's burden with its 95% interval, or nothing if the run has no estimate."""
    beta, se, carriers = (float(row.get(name, math.nan)) for name in ("beta_burden", "se_burden", "n_carriers"))
    who = "" if math.isnan(carriers) else f" The gene has {counted(int(carriers), 'carrier')}."
    if not (math.isfinite(beta) and math.isfinite(se)):
        return who.strip()
    values = beta + _NORMAL_95 * se * np.array([0, -1, 1])
    with np.errstate(over="ignore"):
        effect, low, high = (number_text(value, ".3g") for value in (np.exp(values) if kind in _RATIOS else values))
    measure = _RATIOS.get(kind, "effect")
    return f"In the burden, the {measure} of one minor allele is {effect} (95% interval {low} to {high}).{who}"


def _without_top(gene: TopGene, results: GeneResults, config: Config) -> dict[str, float]:
    """Each test's −log10 p on the other markers. Their sum has no tail correction beyond their own."""
    detail, rest = gene.detail, np.sort(gene.order[1:])
    if detail.corr is None or not len(rest):
        return {}
    null = checked_null(detail.corr[np.ix_(rest, rest)], config.sided, _PRECISION, config.seed)
    weights = None if detail.weights is None else detail.weights[rest]
    signed = None if detail.signed is None else detail.signed[rest]
    inputs = Inputs(np.asarray(detail.z[rest], float), weights, signed=signed)
    outcomes = evaluate(inputs, Prepared(null), [parse_test(test) for test in config.tests], results.methods[0])
    return {name: 0.0 - found.log10_pvalue for name, found in outcomes.items() if isinstance(found, Result)}
