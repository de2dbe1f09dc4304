"""Compute the p-values of one batch of genes."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.pipeline.pvalues import Testing, compute_pvalues, save_results
from diggof.pipeline.step import step
from diggof.scores.matrices import read_matrices
from diggof.scores.scan import load_scores

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files, params = snakemake.input, snakemake.params
    threshold = params.alpha / max(int(npz.load_array(files.scores, "n_genes")), 1)
    panel_size = json.loads(Path(files.summary).read_bytes())["n_people"] if params.from_sumstats else None
    testing = Testing(params.tests, params.fit, params.sided, params.precision, params.seed, threshold, panel_size)
    save_results(out["pvalues"], compute_pvalues(load_scores(files.scores), read_matrices(files.ld), testing))
