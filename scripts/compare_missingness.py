"""Apply a trait's own filters, and list the variants whose missingness differs between its cases and controls."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.io.samples.table import read_samples
from diggof.io.tables.tsv import write_table
from diggof.pipeline.step import step
from diggof.qc.missingness import report_missingness
from diggof.qc.traits import filter_for_trait
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    people = npz.load_frame(snakemake.input.qc, "people")
    variants = npz.load_frame(snakemake.input.qc, "variants", ["status", "missing", "hwe_p"])
    samples = read_samples(params.samples, people, id_column=params.id_column, columns=[params.trait])
    trait = samples.trait(params.trait, params.spec)
    case = trait.values if trait.kind == "binary" else None
    genotypes = Genotypes(snakemake.input.indexes)
    own = filter_for_trait(genotypes, people, variants, params.trait, case, params.qc)
    npz.save(out["status"], variants=own)
    write_table(report_missingness(genotypes, people, own["status"], params.trait, case, params.qc), out["table"])
