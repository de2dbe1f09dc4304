"""Test each trait's pathways for enrichment."""

from typing import TYPE_CHECKING

from diggof.findings.pathway_files import read_pathways
from diggof.io.tables.tsv import write_table
from diggof.pipeline.step import step
from diggof.pipeline.workers import for_each
from diggof.results.trait_pathways import PathwayFiles, PathwayFinder

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files, params = snakemake.input, snakemake.params
    pathways = read_pathways(params.pathways, params.genes, params.sets)
    finder = PathwayFinder(pathways, files.indexes, files.qc, params.column, params.alpha)
    label = {"data": "simulated"} if params.simulated else {}

    def find(number: int) -> None:
        write_table(finder.table(PathwayFiles(**params.sources[number])).assign(**label), out["tables"][number])

    for_each(find, len(params.sources), snakemake.threads)
