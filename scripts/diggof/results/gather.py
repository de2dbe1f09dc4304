"""From the batches to a trait's tables."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from diggof.arrays import Floats, Ints
from diggof.findings.fdr import q_values
from diggof.genome.chromosomes import sort_key
from diggof.io import npz
from diggof.io.genotypes.variants import variant_keys
from diggof.scores.burden import BURDEN_COLUMNS
from diggof.scores.record import COLLAPSED_ID, ROLE_NAMES, Role
from diggof.scores.top_genes import TOP_GENES, GeneDetail
from diggof.sets.batches import member_genes
from diggof.sets.groups import Groups
from diggof.status import Status

log = logging.getLogger(__name__)

_FIRST_COLUMNS = ["gene", "chrom", "start", "end", "n_variants", "n_tested", "top_variant", "status"]
_SMALLEST_P = 5e-324


def load_variants(path: str | Path) -> pd.DataFrame:
    """The variants that the genes were made from, each with an ID to show."""
    variants = npz.load_frame(path, "variants")
    unnamed = variants["id"].isin([".", ""])
    variants["id"] = variants["id"].astype("str")
    variants.loc[unnamed, "id"] = np.asarray(variant_keys(variants[unnamed]))
    return variants


def member_table(groups: Groups, variants: pd.DataFrame, roles: pd.DataFrame) -> pd.DataFrame:
    """A row per variant of each gene, with what became of it, and the gene's `number`."""
    pairs = pd.DataFrame({"number": member_genes(groups), "variant": groups.members})
    roles = roles[roles["role"] != Role.FILTERED]  # the variant's own status says which filter
    role = pairs.merge(roles, how="left", on=["number", "variant"])["role"].fillna(-1).to_numpy(dtype=int)
    table = variants[["chrom", "pos", "id", "effect_allele", "other_allele", "status"]].iloc[groups.members]
    table = table.reset_index(drop=True)
    table["status"] = np.where(role < 0, table["status"].to_numpy(object), np.array(ROLE_NAMES, object)[role])
    table.insert(0, "gene", groups.table["gene"].array.take(pairs["number"]))
    return table.assign(number=pairs["number"])


def gene_table(
    groups: Groups, results: pd.DataFrame, members: pd.DataFrame, ids: pd.Series, tests: Mapping[str, Any]
) -> pd.DataFrame:
    """genes.tsv. `tests` has the names of each method's tests."""
    first, *others = tests
    columns = [f"{kind}_{name}" for name in tests[first] for kind in ("p", "mlog10p", "rel_se", "q")]
    columns += [f"{kind}_{name}_{m}" for m in others for name in tests[m] for kind in ("p", "mlog10p")]
    table, effects = groups.table, list(BURDEN_COLUMNS) if BURDEN_COLUMNS[0] in results else []
    wanted = ["status", "note", "n_tested", "top", "contradicted", "diggof_member", *columns, *effects]
    found = results.reindex(columns=["number", *wanted]).set_index("number").reindex(table.index)
    for name in tests[first]:
        p = found[f"p_{name}"].dropna()
        found.loc[p.index, f"q_{name}"] = q_values(p.to_numpy(float))
    reasons = _reasons(members[members["number"].isin(table.index[found["status"].isna()])])
    status = found["status"].astype(object).fillna(reasons).fillna(table["status"])
    table = table.assign(
        n_tested=found["n_tested"].fillna(0).astype(int),
        top_variant=_marker_ids(found["top"].dropna().to_numpy(int), ids).set_axis(found["top"].dropna().index),
        status=status,
    )
    extras = table.drop(columns=_FIRST_COLUMNS)
    notes = _notes(found, members, ids)
    extras = extras.join(found[effects].astype(dict.fromkeys(effects[2:], "Int64")))
    return pd.concat([table[_FIRST_COLUMNS], found[[*columns, "diggof_member"]], extras, notes], axis=1)


def with_matching(genes: pd.DataFrame, groups: Groups, variants: pd.DataFrame, note: str) -> pd.DataFrame:
    """`genes` with the share of each gene's summary statistics that the panel has, and a note for all."""
    in_panel = variants["in_panel"].to_numpy()[groups.members]
    matched = np.bincount(member_genes(groups), weights=in_panel, minlength=len(genes))
    genes.insert(len(genes.columns) - 1, "share_matched", matched / genes["n_variants"].replace(0, np.nan))
    if note:
        genes["note"] = (note + "; " + genes["note"].astype("str")).fillna(note)
    return genes


def variant_table(variants: pd.DataFrame, scored: pd.DataFrame) -> pd.DataFrame:
    """variants.tsv.gz: the variants that passed QC, in genome order."""
    table = variants[["chrom", "pos", "id", "effect_allele", "other_allele"]].iloc[scored["number"]]
    z = scored["z"].to_numpy(float)
    table = table.assign(
        freq=(variants["freq"].iloc[scored["number"]] if "in_panel" in variants else scored["freq"]).to_numpy(float),
        z=z,
        p=np.maximum(2 * special.ndtr(-np.abs(z)), _SMALLEST_P),
        status=np.where(np.isfinite(z), Status.OK, np.array(ROLE_NAMES, object)[scored["role"].to_numpy(int)]),
        **{name: scored[name].to_numpy(float) for name in ("beta", "se", "mac", "n")},
    )
    codes, chromosomes = pd.factorize(table["chrom"])
    order = {name: rank for rank, name in enumerate(sorted(chromosomes, key=sort_key))}
    ranks = np.array([order[name] for name in chromosomes], dtype=int)[codes]
    return table.iloc[np.lexsort([table["pos"].to_numpy(), ranks])]


def top_details(
    genes: pd.DataFrame, lead: str, paths: Sequence[str], trait: str, variants: pd.DataFrame
) -> list[GeneDetail]:
    """The scores and LD of the top genes, each of which is among the top of its own batch."""
    numbers = genes[f"mlog10p_{lead}"].dropna().astype(float).nlargest(TOP_GENES).index
    details = {}
    for path in paths:
        with npz.opened(path) as file:
            held = npz.names(file)
            for number in (number for number in numbers if f"markers {number} of {trait}" in held):
                markers = npz.load_frame(file, f"markers {number} of {trait}")
                corr = npz.load_array(file, f"corr {number} of {trait}")
                details[number] = _detail(genes["gene"][number], markers, corr, variants)
    return [details[number] for number in numbers]


def _detail(gene: str, markers: pd.DataFrame, corr: Floats, variants: pd.DataFrame) -> GeneDetail:
    numbers = markers["variant"].to_numpy()
    ids = _marker_ids(numbers, variants["id"]).tolist()
    pos = np.where(numbers < 0, 0, variants["pos"].to_numpy()[numbers])
    z, weights, signed = (markers[name].to_numpy() for name in ("z", "weight", "signed"))
    return GeneDetail(gene, ids, pos, z, corr if corr.size else None, weights, signed)


def _marker_ids(variants: Ints, ids: pd.Series) -> pd.Series:
    return ids.iloc[variants].mask(variants < 0, COLLAPSED_ID)


def _reasons(members: pd.DataFrame) -> pd.Series:
    """For each gene number, why none of its variants was tested."""
    reasons: dict[int, list[str]] = {}
    for number, reason in members[["number", "status"]].drop_duplicates().itertuples(index=False):
        reasons.setdefault(number, []).append(reason)
    return pd.Series({n: f"no variant left ({'; '.join(sorted(r))})" for n, r in reasons.items()}, dtype=object)


def _notes(found: pd.DataFrame, members: pd.DataFrame, ids: pd.Series) -> pd.Series:
    notes = {number: [note] for number, note in found["note"].dropna().items() if note}
    for role in (Role.THINNED, Role.COLLINEAR):
        counts = members.loc[members["status"] == ROLE_NAMES[role], "number"].value_counts()
        for number, count in counts.items():
            notes.setdefault(number, []).append(f"{ROLE_NAMES[role]}: {count} variants left out")
    contradicted = found["contradicted"][found["contradicted"] >= 0].astype(int)
    for number, variant in contradicted.items():
        notes.setdefault(number, []).append(f"z contradicts the panel's LD at {ids[variant]}")
    return pd.Series({n: "; ".join(parts) for n, parts in notes.items()}, found.index, dtype=object, name="note")


def warn_of_gaps(trait: str, genes: pd.DataFrame, results: pd.DataFrame, roles: pd.DataFrame) -> None:
    """Say once what the status and note columns say gene by gene."""
    results = results.reindex(columns=["number", "contradicted", "refused"])
    findings = {
        "have z-scores that contradict the panel's LD, so their p-values may be wrong": results["number"][
            results["contradicted"] >= 0
        ],
        "were thinned by LD to `max_variants`": roles["number"][roles["role"] == Role.THINNED],
        "lack a p-value that a method or test could not give": results["number"][results["refused"].astype(bool)],
    }
    for finding, numbers in findings.items():
        if names := genes["gene"][genes.index.isin(numbers)].tolist():
            some = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")
            log.warning(f'Trait "{trait}": {len(names)} gene(s) {finding} ({some}). See `note` in genes.tsv.')
    if not (genes["status"] == Status.OK).any():
        log.warning(f'Trait "{trait}": no gene has a p-value. The `status` column of genes.tsv says why.')
