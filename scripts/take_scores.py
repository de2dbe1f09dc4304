"""Take one batch's scores from the matched summary statistics."""

from typing import TYPE_CHECKING

from diggof.pipeline.step import step
from diggof.scores.scan import adopt_scores, save_scores
from diggof.sets.batches import load_batch

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    batch, n_genes = load_batch(snakemake.input.groups, int(snakemake.wildcards.batch), snakemake.params.n_batches)
    save_scores(out["scores"], adopt_scores(batch), n_genes)
