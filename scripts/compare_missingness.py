"""Apply each trait's own filters, and list the variants whose missingness differs between its cases and controls."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.io.samples.table import read_samples
from diggof.io.samples.traits import trait_columns
from diggof.pipeline.step import step
from diggof.qc.missingness import report_missingness
from diggof.qc.traits import filter_for_trait
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params, tables = snakemake.params, {}
    people = npz.load_frame(snakemake.input.qc, "people")
    variants = npz.load_frame(snakemake.input.qc, "variants", ["status", "missing", "hwe_p"])
    samples = read_samples(params.samples, people, id_column=params.id_column, columns=trait_columns(params.specs))
    genotypes = Genotypes(snakemake.input.indexes, snakemake.threads)
    for folder, name in params.traits.items():
        trait = samples.trait(name, params.specs[name])
        case = trait.values if trait.kind == "binary" else None
        own = tables[f"status of {folder}"] = filter_for_trait(genotypes, people, variants, name, case, params.qc)
        tables[f"missingness of {folder}"] = report_missingness(genotypes, people, own["status"], name, case, params.qc)
    npz.save(out["status"], **tables)
