"""Score one batch of genes."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.model.null_model import load_model
from diggof.pipeline.step import step
from diggof.scores.scan import save_scores, score_batch
from diggof.scores.variants import Cohort
from diggof.sets.batches import load_batch
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    cohort = Cohort(Genotypes(snakemake.input.indexes), load_model(snakemake.input.model))
    passed = (npz.load_frame(snakemake.input.status, "variants", ["status"])["status"] == "ok").to_numpy()
    batch, n_genes = load_batch(
        snakemake.input.groups, int(snakemake.wildcards.batch), snakemake.params.n_batches, passed
    )
    save_scores(out["scores"], score_batch(cohort, batch, snakemake.params.rare), n_genes)
