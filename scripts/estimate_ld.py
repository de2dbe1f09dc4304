"""Complete the records of one batch of genes with their LD."""

from typing import TYPE_CHECKING

from diggof.model.files import load_models
from diggof.pipeline.step import step
from diggof.scores.dosages import Cohort
from diggof.scores.genes import MarkerRules, batch_records
from diggof.scores.record_file import TraitFacts, write_records
from diggof.scores.scan import load_scan
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files, params = snakemake.input, snakemake.params
    genotypes, models, scan = Genotypes(files.indexes), load_models(files.model), load_scan(files.scores)
    cohorts = [Cohort(genotypes, models[trait]) for trait in scan.scores]
    facts = {
        trait: TraitFacts(count, len(models[trait].people) if params.from_sumstats else None)
        for trait, count in scan.n_genes.items()
    }
    records = batch_records(cohorts, scan.batch, list(scan.scores.values()), MarkerRules(**params.markers))
    write_records(out["records"], facts, records)
