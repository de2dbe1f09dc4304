"""How often a gene is flagged for z-scores that contradict the panel's LD, rightly and wrongly.

The causal variant is a random one of the gene, with the expected z shown. In the faulty table, its sign is
reversed; that is counted only in genes where the panel has a variant with r² above 0.8 to show it.
"""

import argparse

import numpy as np
import pandas as pd
from panel_cohorts import add_arguments, correlations

from diggof.sumstats.panel_ld import contradiction
from support.references import null_scores

SIGNALS, DRAWS = (0, 5, 10, 40), 20


def flags(size, study, panel, rng):
    for signal in SIGNALS:
        for noise in null_scores(study, DRAWS, rng):
            causal = rng.integers(len(study))
            z = noise + signal * study[causal]
            sound = contradiction(z, panel, size) is not None
            z[causal] *= -1
            tagged = signal > 0 and (panel[causal] ** 2 > 0.8).sum() > 1
            yield size, signal, sound, contradiction(z, panel, size) is not None if tagged else np.nan


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    rng = np.random.default_rng(1)
    rows = [row for gene in correlations(parser.parse_args()) for row in flags(*gene, rng)]
    table = pd.DataFrame(rows, columns=["panel", "z", "sound table", "faulty table"]).astype(float)
    print((100 * table.set_index(["panel", "z"]).groupby(["panel", "z"]).mean()).round(2).add_suffix(", %"))
