"""Take one batch's scores from the matched summary statistics."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.pipeline.step import step
from diggof.scores.scan import Scan, adopt_scores, save_scan
from diggof.sets.batches import Batches

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files, trait = snakemake.input, snakemake.wildcards.trait
    batches = Batches(files.groups, snakemake.params.n_batches)
    batch = batches[int(snakemake.wildcards.batch)]
    matched = npz.load_frame(files.matched, "variants", ["z", "signed", "freq", "study_freq", "n", "beta", "se"])
    scores = adopt_scores(matched, int(npz.load_array(files.matched, "n_people")))
    save_scan(
        out["scores"], Scan(batch, {trait: scores[batch.variants["number"].to_numpy()]}, {trait: batches.n_genes()})
    )
