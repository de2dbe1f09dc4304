"""A trait's loci, and each significant gene's p-value given its locus's lead variant."""

import logging
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from diggof.findings.conditioning import FromGenotypes, FromPanel
from diggof.findings.leads import Marker, ScoredVariants
from diggof.findings.loci import COLUMNS, Loci, Withheld, gene_names, join_loci
from diggof.genome.chromosomes import UNPLACED, sort_key
from diggof.io import npz
from diggof.progress import progress
from diggof.results.pvalues import Testing, gene_result
from diggof.scores.record import NO_VARIANT, GeneScores, Role
from diggof.scores.record_file import TraitFacts
from diggof.sets.batches import Gene

log = logging.getLogger(__name__)


def find_loci(
    hits: pd.DataFrame,
    roles: pd.DataFrame,
    genes: dict[int, Gene],
    given: FromGenotypes | FromPanel,
    testing: Testing,
    facts: TraitFacts,
    threshold: float,
) -> Loci:
    """`hits` are the significant rows by number, with the columns of their groups, and top, p and mlog10p."""
    scored = given.scored
    hits = hits.assign(name=gene_names(hits), marker=list(_top_markers(hits, roles, scored)))
    hits["locus"] = join_loci(_places(hits))
    loci, rows, points = [], [], []
    for number, members in progress(hits.groupby("locus"), "loci", unit="locus"):
        own = members.sort_values("mlog10p", ascending=False, kind="stable")
        lead, start, end = _lead_and_span(own, scored)
        records = given.records([genes[gene] for gene in own.index], lead)
        found = pd.DataFrame([_conditional(record, testing, facts) for record in records], own.index)
        rows.append(found.assign(number=own.index, gene=own["gene"], name=own["name"], locus=number))
        independent = own["name"][found["mlog10p_conditional"] > -np.log10(threshold)]
        loci.append(
            {
                "locus": number,
                "chrom": lead.chrom,
                "start": start,
                "end": end,
                "lead_variant": lead.name,
                "lead_gene": _lead_gene(own, lead),
                "genes": ",".join(own["name"].unique()),
                "n_genes": own["name"].nunique(),
                "p": own["p"].iloc[0],
                "mlog10p": own["mlog10p"].iloc[0],
                "lead_pos": lead.pos,
                "lead_mlog10p": scored.heights(lead.z),
                "independent_genes": ",".join(independent.unique()),
            }
        )
        if lead.pos:
            points.append(scored.points(lead, start, end).assign(locus=number))
    drawn = npz.join(points) if points else Loci.empty().points
    return Loci(pd.DataFrame(loci)[list(COLUMNS)], npz.join(rows), drawn)


def report_withheld(trait: str, loci: Loci) -> None:
    for reason, count in Counter(loci.withheld.values()).items():
        log.info(f'Trait "{trait}": `p_conditional` is left out for {count:,} significant gene(s), as {reason}.')


def lead_test_only(testing: Testing) -> Testing:
    method, tests = next(iter(testing.tests.items()))
    return replace(testing, tests={method: {testing.lead: tests[testing.lead]}})


def _top_markers(hits: pd.DataFrame, roles: pd.DataFrame, scored: ScoredVariants) -> Iterator[Marker]:
    rare = roles[(roles["role"] == Role.COLLAPSED) & roles["number"].isin(hits.index)].groupby("number")["variant"]
    for number, top in hits["top"].items():
        yield scored.collapsed(rare.get_group(number).to_numpy()) if top == NO_VARIANT else scored.marker(top)


def _places(hits: pd.DataFrame) -> pd.DataFrame:
    markers = hits["marker"].tolist()
    ranks = {chrom: rank for rank, chrom in enumerate(sorted({marker.chrom for marker in markers}, key=sort_key))}
    return pd.DataFrame(
        {
            "name": hits["name"].to_numpy(),
            "marker": pd.factorize(hits["marker"])[0],
            "rank": [ranks[marker.chrom] for marker in markers],
            "pos": [0 if marker.chrom == UNPLACED else marker.pos for marker in markers],
        }
    )


def _lead_and_span(hits: pd.DataFrame, scored: ScoredVariants) -> tuple[Marker, int, int]:
    """The span covers the genes and top variants on the lead's chromosome, and the lead."""
    tops = hits["marker"].tolist()
    best = max(tops, key=lambda top: scored.strength(top.z))
    if best.chrom == UNPLACED or not best.pos:
        return replace(best, pos=0), 0, 0
    placed = hits[(hits["chrom"] == best.chrom) & (hits["end"] > 0)]
    ends = [*placed["start"], *placed["end"], *(top.pos for top in tops if top.chrom == best.chrom and top.pos)]
    lead = scored.lead(tops, min(ends), max(ends))
    return lead, min(*ends, lead.pos), max(*ends, lead.pos)


def _lead_gene(hits: pd.DataFrame, lead: Marker) -> str:
    """The most significant gene. A collapsed marker has no name of its own, so it names its gene."""
    owners = hits["name"][[marker.parts == lead.parts for marker in hits["marker"]]] if lead.parts else hits["name"]
    return str(owners.iloc[0])


def _conditional(record: GeneScores | Withheld, testing: Testing, facts: TraitFacts) -> dict[str, Any]:
    if isinstance(record, Withheld):
        return {"p_conditional": np.nan, "mlog10p_conditional": np.nan, "withheld": record.name}
    if not record.keys:  # the lead determines every marker, which leaves no evidence
        return {"p_conditional": 1.0, "mlog10p_conditional": 0.0, "withheld": ""}
    row = gene_result(record, testing, facts).row
    if (p := row.get(f"p_{testing.lead}")) is None:
        return _conditional(Withheld.NO_TEST, testing, facts)
    return {"p_conditional": p, "mlog10p_conditional": row[f"mlog10p_{testing.lead}"], "withheld": ""}
