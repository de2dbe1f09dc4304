"""Join each trait's significant genes into loci, and test them given the lead variants."""

from typing import TYPE_CHECKING

from diggof.findings.loci import save_loci
from diggof.io.tables.tsv import write_table
from diggof.pipeline.step import step
from diggof.pipeline.workers import for_each
from diggof.results.pvalues import Testing
from diggof.results.trait_loci import LocusFiles, LocusFinder
from diggof.scores.genes import MarkerRules

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    testing, rules = Testing(**params.testing), MarkerRules(**params.markers)
    finder = LocusFinder(snakemake.input.indexes, testing, rules, params.from_sumstats, params.ld_from_study)
    label = {"data": "simulated"} if params.simulated else {}

    def find(number: int) -> None:
        loci = finder.loci(LocusFiles(**params.sources[number]))
        write_table(loci.table.replace({"independent_genes": {"": None}}).assign(**label), out["tables"][number])
        save_loci(out["loci"][number], loci)

    for_each(find, len(params.sources), snakemake.threads)
