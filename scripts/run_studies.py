"""Simulate one batch of the cells of the paper's studies."""

from typing import TYPE_CHECKING

from diggof.io.npz import save
from diggof.paper.studies.catalogue import run_batch
from diggof.paper.studies.effort import effort
from diggof.pipeline.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params, batch = snakemake.params, int(snakemake.wildcards.batch)
    save(out["cells"], **run_batch(params.studies, batch, effort(quick=params.quick), params.seed))
