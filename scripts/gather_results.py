"""Join the batches into a trait's tables."""

from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.io.tables.tabix import write_indexed
from diggof.io.tables.tsv import write_table
from diggof.names import lead_test
from diggof.pipeline import gather
from diggof.pipeline.step import step
from diggof.scores.top_genes import save_details
from diggof.sets.batches import load_groups
from diggof.sumstats.selection import SELECTED_NOTE

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files, params = snakemake.input, snakemake.params
    groups, variants = load_groups(files.groups), gather.load_variants(files.variants)
    for path in files.status:  # absent for summary statistics, whose variants are the trait's own
        variants["status"] = npz.load_frame(path, "variants", ["status"])["status"]
    members = gather.member_table(groups, variants, files.pvalues)
    genes = gather.gene_table(groups, files.pvalues, members, variants["id"], params.tests)
    if "in_panel" in variants:
        note = SELECTED_NOTE if npz.load_array(files.variants, "selected") else ""
        genes = gather.with_matching(genes, groups, variants, note)
    gather.warn_of_gaps(params.trait, genes)
    label = {"data": "simulated"} if params.simulated else {}
    write_table(genes.assign(**label), out["genes"])
    write_table(members.drop(columns="number").assign(**label), out["members"])
    write_indexed(gather.variant_table(variants, files.scores).assign(**label), out["variants"], out["tabix"])
    lead = lead_test(list(next(iter(params.tests.values()))))
    save_details(out["details"], gather.top_details(genes, lead, files.pvalues, variants))
