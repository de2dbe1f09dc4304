"""Apply a trait's own filters, and list the variants whose missingness differs between its cases and controls."""

from typing import TYPE_CHECKING

from diggof.cohort.missingness import report_missingness
from diggof.cohort.trait_qc import filter_for_trait
from diggof.io import frames
from diggof.io.samples import read_samples
from diggof.io.store import Genotypes
from diggof.io.tsv import write_table
from diggof.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    people = frames.load_frame(snakemake.input.qc, "people")
    variants = frames.load_frame(snakemake.input.qc, "variants", ["status", "missing", "hwe_p"])
    samples = read_samples(params.samples, people, id_column=params.id_column, columns=[params.trait])
    trait = samples.trait(params.trait, params.spec)
    case = trait.values if trait.kind == "binary" else None
    genotypes = Genotypes(snakemake.input.indexes)
    own = filter_for_trait(genotypes, people, variants, params.trait, case, params.qc)
    frames.save(out["status"], variants=own)
    write_table(report_missingness(genotypes, people, own["status"], params.trait, case, params.qc), out["table"])
