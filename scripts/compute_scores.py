"""Score the variants of one batch, for a group of traits."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.model.files import load_models
from diggof.pipeline.step import step
from diggof.scores.dosages import Cohort
from diggof.scores.scan import Scan, save_scan, without_filtered
from diggof.scores.variants import score_variants
from diggof.sets.batches import Batches
from diggof.status import Status
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files, params = snakemake.input, snakemake.params
    genotypes, models, batches = (
        Genotypes(files.indexes),
        load_models(files.model),
        Batches(files.groups, params.n_batches, by_chromosome=bool(files.grm)),
    )
    batch = batches[int(snakemake.wildcards.batch)]
    cohorts = [Cohort(genotypes, model) for model in models.values()]
    scores, n_genes = {}, {}
    for trait, own in zip(models, score_variants(cohorts, batch.variants, saddlepoint=params.saddlepoint), strict=True):
        passed = (npz.load_frame(files.status, f"status of {trait}", ["status"])["status"] == Status.OK).to_numpy()
        scores[trait], n_genes[trait] = without_filtered(own, batch, passed), batches.n_genes(passed)
    save_scan(out["scores"], Scan(batch, scores, n_genes))
