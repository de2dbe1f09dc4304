"""A finished run, read back from its files."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from diggof.findings.loci import Loci, load_loci
from diggof.io.tables.tsv import read_table
from diggof.report.funnel import Funnel, read_funnel, split_flags
from diggof.report.genes import GeneResults, read_genes
from diggof.report.pathways import PathwayResults, read_pathway_results
from diggof.report.top_genes import TopGene, best_markers, count_members, describe_genes
from diggof.scores.top_genes import load_details
from diggof.settings import Config, freeze
from diggof.status import Status

# Top genes are shared out among the traits, which bounds the page's size and the time to draw it.
_TOP_GENES_IN_ALL = 30
_FEW_TRAITS = 3  # up to which each shows three genes, significant or not


@dataclass(frozen=True)
class RunFiles:
    """Where the results are. The lists follow the traits of run.json, or are empty if they do not apply."""

    run: str | Path
    samples: str | Path
    variants: str | Path
    pcs: str | Path | None
    genes: Sequence[str | Path]
    models: Sequence[str | Path]
    details: Sequence[str | Path]
    loci: Sequence[str | Path]
    pathways: Sequence[str | Path]
    qq: Sequence[str | Path]
    manhattan: Sequence[str | Path]
    scored: Sequence[str | Path]
    members: Sequence[str | Path]
    matching: Sequence[str | Path]


@dataclass(frozen=True)
class Trait:
    """One trait. `facts` is its entry in run.json, and `markers` follows `top`."""

    facts: dict[str, Any]
    results: GeneResults
    loci: Loci
    pathways: PathwayResults | None
    top: list[TopGene]
    markers: list[list[dict[str, Any]]]
    members: Counter[str]
    members_by_gene: dict[str, Counter[str]]
    model: pd.DataFrame | None
    matching: Funnel | None


@dataclass(frozen=True)
class Run:
    """`record` is run.json. `pcs` has IID and the components, of which there may be none."""

    record: dict[str, Any]
    traits: list[Trait]
    people: Funnel
    variants: Funnel
    pcs: pd.DataFrame
    flagged_people: list[str]

    @cached_property
    def config(self) -> Config:
        return freeze(Config, self.record["config"])

    @property
    def from_sumstats(self) -> bool:
        return bool(self.config.sumstats)

    @property
    def n_pcs(self) -> int:
        return sum(name.startswith("PC") for name in self.pcs.columns)

    @property
    def unit(self) -> str:
        """What a row of the results is."""
        return "set" if self.config.sets else "gene"


def read_run(files: RunFiles) -> Run:
    """Read everything that the report shows."""
    record = json.loads(Path(files.run).read_text(encoding="utf-8"))
    traits = [_read_trait(files, record, place) for place in range(len(record["traits"]))]
    pcs = read_table(files.pcs, text=("FID", "IID")) if files.pcs else pd.DataFrame({"IID": []})
    people = read_table(files.samples, text=("IID", "status", "flags"), usecols=["IID", "status", "flags"])
    flagged = people["IID"][(people["status"] == Status.OK) & people["flags"].map(split_flags).map(bool)].tolist()
    return Run(record, traits, read_funnel(files.samples), read_funnel(files.variants), pcs, flagged)


def _read_trait(files: RunFiles, record: dict[str, Any], place: int) -> Trait:
    config = freeze(Config, record["config"])
    name, facts = list(record["traits"].items())[place]
    results = read_genes(files.genes[place], name, facts["tests"], facts["methods"], config.alpha, config.simulated)
    room = max(_TOP_GENES_IN_ALL // len(record["traits"]), 1)
    fewest = 3 if len(record["traits"]) <= _FEW_TRAITS else 1
    details = load_details(files.details[place])[: min(room, max(len(results.hits), fewest))]
    top = describe_genes(details, results, config)
    members, by_gene = count_members(files.members[place], [detail.gene for detail in details])
    return Trait(
        facts,
        results,
        load_loci(files.loci[place]),
        read_pathway_results(files.pathways[place], config.alpha) if files.pathways else None,
        top,
        best_markers(top, files.scored[place]),
        members,
        by_gene,
        model=read_table(files.models[place], text=("term",)) if files.models else None,
        matching=read_funnel(files.matching[place]) if files.matching else None,
    )
