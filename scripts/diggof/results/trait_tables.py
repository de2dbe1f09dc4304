"""Writes the tables of one trait's folder."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from diggof.findings.combined import combined_table
from diggof.findings.loci import load_loci
from diggof.io import npz
from diggof.io.tables.tabix import write_indexed
from diggof.io.tables.tsv import write_table
from diggof.names import lead_test
from diggof.results import gather
from diggof.results.few_cases import warn_of_few_cases
from diggof.results.pvalues import load_results
from diggof.scores.scan import load_scored_variants
from diggof.scores.top_genes import save_details
from diggof.sets.batches import load_groups
from diggof.sumstats.selection import SELECTED_NOTE

# Traits from genotypes all have the same ones.
_groups, _variants = lru_cache(1)(load_groups), lru_cache(1)(gather.load_variants)


@dataclass(frozen=True)
class TraitFiles:
    """Where a trait's work lies. Its group's files know it by its `folder`."""

    name: str
    folder: str
    variants: str
    groups: str
    scores: Sequence[str]
    pvalues: Sequence[str]
    loci: str
    summary: str
    status: str | None = None  # these two are absent for summary statistics, whose variants are the trait's own
    tables: str | None = None


def write_trait_tables(
    files: TraitFiles, out: Mapping[str, Path], tests: Mapping[str, Any], *, simulated: bool
) -> None:
    """`tests` has the names of each method's tests."""
    groups, variants, folder = _groups(files.groups), _variants(files.variants), files.folder
    if files.status and files.tables:
        variants = variants.assign(status=npz.load_frame(files.status, f"status of {folder}", ["status"])["status"])
        write_table(npz.load_frame(files.status, f"missingness of {folder}"), out["missingness"])
        write_table(npz.load_frame(files.tables, f"estimates of {folder}"), out["estimates"])
        write_table(npz.load_frame(files.tables, f"people of {folder}"), out["samples"])
    results, roles = load_results(files.pvalues, folder)
    members = gather.member_table(groups, variants, roles)
    genes = gather.gene_table(groups, results, members, variants["id"], tests)
    if "in_panel" in variants:
        note = SELECTED_NOTE if npz.load_array(files.variants, "selected") else ""
        genes = gather.with_matching(genes, groups, variants, note)
    genes = load_loci(files.loci).added_to(genes)
    gather.warn_of_gaps(files.name, genes, results, roles)
    scored = load_scored_variants(files.scores, folder)
    lead = lead_test(list(next(iter(tests.values()))))
    if json.loads(Path(files.summary).read_bytes())[folder]["kind"] == "binary" and lead in ("diggof", "omnibus"):
        warn_of_few_cases(files.name, roles, scored.set_index("number")["variance"])
    label = {"data": "simulated"} if simulated else {}
    write_table(genes.assign(**label), out["genes"])
    write_table(members.drop(columns="number").assign(**label), out["members"])
    write_indexed(gather.variant_table(variants, scored).assign(**label), out["variants"], out["tabix"])
    if "combined" in out:
        write_table(combined_table(genes, lead).assign(**label), out["combined"])
    save_details(out["details"], gather.top_details(genes, lead, files.pvalues, folder, variants))
