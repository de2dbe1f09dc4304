"""The table of false-positive rates in docs/methods.md. Name any of PARTS to make only those rows."""

import sys
import tempfile
from pathlib import Path

import common
import numpy as np

from support import null_traits
from support.calibration import array_ratios, sequence_ratios
from support.family_traits import family_rows
from support.models import AS_IN_THE_PAPER, SAFEGUARDS


def rare():
    """Each row has a result without the covariate and one with it, each of 400,000 tests."""
    for n in (2000, 8000):
        blocks = null_traits.windows(null_traits.rare_variants(common.data("als_simulated"), n))
        regions = [null_traits.regions(block) for block in blocks]
        cases = [*((name, True) for name in null_traits.TRAITS), ("log-normal", False)]
        for number, (trait, corrected) in enumerate(cases):
            fits, rng = 50 if corrected else 10, np.random.default_rng([n, number])
            models = ((null_traits.null_model(trait, n, covariate, rng) for _ in range(fits)) for covariate in (0, 1))
            found = [null_traits.ratios(each, blocks, regions, 2000, corrected=corrected) for each in models]
            yield f"Exomes of {n:,}, {trait}{'' if corrected else ', no saddlepoint'}", found


def expression():
    for corrected in (True, False):
        found = null_traits.expression_ratios(common.data("geuvadis_chr22"), 150, 1, corrected=corrected)
        yield f"Real expression, permuted{'' if corrected else ', no saddlepoint'}", [found]


def arrays():
    with tempfile.TemporaryDirectory() as folder:
        yield "Array genes, binary and normal", [_pooled(array_ratios(Path(folder), common.data("kg_eur"), 30))]


def sequence():
    with tempfile.TemporaryDirectory() as folder:
        for name, settings in {"": SAFEGUARDS, ", no collapsing or saddlepoint": AS_IN_THE_PAPER}.items():
            found = sequence_ratios(folder, common.data("ibd_regions"), settings, 100_000)
            yield f"Sequence, 76% cases{name}", [_pooled(found)]


def families():
    return ((label, [found]) for label, found in family_rows(common.data("")).items())


def _pooled(rows):
    return rows.groupby("level").mean().unstack()


def _span(results, level):
    values = [value for each in results for (_, own), value in each.items() if own == level]
    return " to ".join(f"{v:.2f}" if v < 10 else f"{v:.0f}" for v in (min(values), max(values))) if values else ""


PARTS = {part.__name__: part for part in (rare, expression, arrays, sequence, families)}
print("| Cohort and trait | 0.05 | 0.01 | 0.001 | 0.0001 |\n|---|---|---|---|---|")
for part in sys.argv[1:] or PARTS:
    for label, results in PARTS[part]():
        print(f"| {label} | {' | '.join(_span(results, level) for level in null_traits.LEVELS)} |", flush=True)
        print(label, *(each.unstack().round(2) for each in results), sep="\n", file=sys.stderr, flush=True)
