"""How often a gene passes for a further signal when its locus has only one, by the panel and the lead's strength.

Z-scores are simulated on the real LD of geuvadis_chr22. A gene is 60 consecutive variants, and the causal variant
lies in it or near it. The strongest variant leads.
"""

import common
import numpy as np
import pandas as pd

from diggof import set_test
from diggof.findings.given_panel import condition_scores
from diggof.model.given import given_variant
from diggof.model.glm import fit_glm
from diggof.model.trait_model import GENERAL, TraitModel
from diggof.scores.dosages import DenseDosages
from diggof.scores.variants import score_block

GENES, SIZE, MARGIN = 400, 60, 60
STRENGTHS = (0.25, 0.5, 1, 4)  # the causal variant's z² for each person in the panel
THRESHOLD = 2.5e-6


def unit_rows(calls):
    centred = calls - calls.mean(axis=1, keepdims=True)
    return centred / np.linalg.norm(centred, axis=1, keepdims=True)


def gene_pvalue(z, corr):
    if 2 * len(z) * np.exp(-np.square(z).max() / 2) < 1e-3 * THRESHOLD:  # far beyond doubt, and slow to refine
        return 0.0
    return set_test(z, corr, precision=0.3).pvalue


def conditional_pvalues(study, panel, rng):
    """For each strength. Nothing if the lead determines the whole gene."""
    varies = np.flatnonzero((study.std(axis=1) > 0.1) & (panel.std(axis=1) > 0.15))
    gene = np.flatnonzero((varies >= MARGIN) & (varies < MARGIN + SIZE))
    true, seen, n = unit_rows(study[varies]), unit_rows(panel[varies]), panel.shape[1]
    signal, noise = true @ true[rng.integers(len(true))], true @ rng.normal(size=true.shape[1])
    for strength in STRENGTHS:
        z = noise + signal * np.sqrt(strength * n)
        markers = np.append(gene, np.argmax(np.abs(z)))
        left = condition_scores(z[markers], seen[markers] @ seen[markers].T, np.full(len(markers), np.nan), n)
        if len(left.z):
            yield strength, gene_pvalue(left.z, left.corr)


def pvalues_from_genotypes(calls, rng):
    """For a continuous and a binary trait of these people. The causal variant explains a quarter of the former."""
    calls, n = calls[calls.std(axis=1) > 0.1], calls.shape[1]
    y = unit_rows(calls)[rng.integers(len(calls))] * np.sqrt(n / 3) + rng.normal(size=n)
    block = DenseDosages(calls).block
    for kind, values in {"continuous": y, "binary": 1.0 * (y > 0.5)}.items():
        plain = fit_glm(values, kind, pd.DataFrame(index=range(n))).model
        lead = calls[np.argmax(np.abs(score_block(plain, block, saddlepoint=True)[2]))]
        model = given_variant(TraitModel(np.arange(n), np.zeros(n, bool), {GENERAL: plain}), kind, lead).null()
        _, variances, z = score_block(model, gene := block[MARGIN : MARGIN + SIZE], saddlepoint=True)
        if (kept := np.isfinite(z)).any():
            spread = np.sqrt(variances[kept])
            yield (
                f"genotypes, {kind}",
                0.25,
                gene_pvalue(z[kept], model.covariance(gene[kept]) / np.outer(spread, spread)),
            )


def main():
    rng, (_, calls), rows = np.random.default_rng(16), common.read_calls(common.data("geuvadis_chr22/geuvadis.bed")), []
    for start in rng.integers(len(calls) - SIZE - 2 * MARGIN, size=GENES):
        region = calls[start : start + SIZE + 2 * MARGIN].astype(float)
        panels = {f"{n} of the study's population": (region, region[:, rng.integers(358, size=n)]) for n in (200, 2000)}
        panels["the other 179 people"] = region[:, :179], region[:, 179:]
        rows += [(name, *found) for name, pair in panels.items() for found in conditional_pvalues(*pair, rng)]
        rows += pvalues_from_genotypes(region, rng)
    table = pd.DataFrame(rows, columns=["panel", "strength", "p"])
    for level in (0.05, THRESHOLD):
        shares = (table["p"] < level).groupby([table["panel"], table["strength"]]).mean().unstack()
        print(f"Percent below {level}:\n{(100 * shares).round(1).to_string()}\n")


if __name__ == "__main__":
    main()
