"""The p-values of one batch of genes, for a group of traits."""

import hashlib
import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Floats
from diggof.engine.arguments import checked_null
from diggof.engine.evaluate import Inputs, evaluate
from diggof.engine.prepared import Prepared
from diggof.engine.result import Result
from diggof.engine.spec import TestSpec, parse_test
from diggof.engine.transform import apply_fit
from diggof.io import npz
from diggof.names import lead_test, significance_threshold
from diggof.progress import progress
from diggof.scores.burden import burden_columns
from diggof.scores.record import NO_VARIANT, GeneScores, Role
from diggof.scores.record_file import RecordFile, TraitFacts
from diggof.scores.top_genes import LARGEST_MATRIX, TOP_GENES
from diggof.status import Status
from diggof.sumstats.panel_ld import contradiction


@dataclass(frozen=True)
class Testing:
    """How each gene is tested."""

    tests: Mapping[str, Mapping[str, Any]]  # for each method, its tests by name
    fit: str
    sided: int
    precision: float
    seed: int
    alpha: float

    @cached_property
    def specs(self) -> dict[str, list[TestSpec]]:
        return {method: [parse_test(test) for test in tests.values()] for method, tests in self.tests.items()}

    @property
    def lead(self) -> str:
        return lead_test(list(next(iter(self.tests.values()))))

    @cached_property
    def has_burden(self) -> bool:
        return any(spec.entry.needs_burden for specs in self.specs.values() for spec in specs)

    @cached_property
    def n_parts(self) -> int:
        """Of the lead test. One part alone decides a combination at the threshold divided by their number."""
        lead = next(spec for spec in next(iter(self.specs.values())) if spec.name == self.lead)
        return max(len(lead.entry.parts), 1)


@dataclass(frozen=True)
class GeneResult:
    row: dict[str, Any]  # number, status, note, refused, n_tested, top and contradicted (variants), p-values
    record: GeneScores  # as it was tested, after the fit


@dataclass
class TraitResults:
    """What a batch has found so far for one trait."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    members: list[Floats] = field(default_factory=list)  # for each gene, (3, variants): number, variant, role
    best: list[tuple[float, int, GeneScores]] = field(default_factory=list)  # a heap of the top genes


def compute_pvalues(file: RecordFile, testing: Testing) -> dict[str, TraitResults]:
    """Test each gene that has a marker."""
    results = {trait: TraitResults() for trait in file.traits}
    for records in progress(file, "p-values", unit="gene", total=len(file)):
        shared: dict[object, Prepared] = {}
        for trait, record in records.items():
            own = results[trait]
            if record.keys:
                found = gene_result(record, testing, file.traits[trait], shared)
                own.rows.append(found.row)
                record, rank = found.record, (found.row.get(f"mlog10p_{testing.lead}", -np.inf), -record.number)
                if rank[0] > -np.inf and (len(own.best) < TOP_GENES or rank > own.best[0][:2]):
                    kept = record if len(record.keys) <= LARGEST_MATRIX else replace(record, corr=np.empty(0))
                    (heapq.heappush if len(own.best) < TOP_GENES else heapq.heapreplace)(own.best, (*rank, kept))
            own.members.append(np.stack([np.full(len(record.members), record.number), record.members, record.roles]))
    return results


def gene_result(
    record: GeneScores, testing: Testing, facts: TraitFacts, shared: dict[object, Prepared] | None = None
) -> GeneResult:
    """Test a record that has a marker. `shared` keeps the work that the gene's next trait may reuse."""
    # Two-sided tests count the minor allele, so that the order of alleles in a file changes no draw.
    signs = record.minor_signs if testing.sided == 2 else np.ones(len(record.keys))
    threshold = significance_threshold(testing.alpha, facts.n_genes) / testing.n_parts
    key = id(record.corr), signs.tobytes(), threshold
    z: Floats = record.scores.z * signs
    corr = _turned(record.corr, signs)
    suspect = contradiction(z, corr, facts.panel_size, signed=record.scores.signed) if facts.panel_size else None
    row = {"number": record.number, "contradicted": NO_VARIANT if suspect is None else record.variants[suspect]}
    if testing.has_burden:
        row |= burden_columns(record)
    if testing.fit != "marginal":
        z, corr, kept = apply_fit(z, corr, testing.fit)
        signs = signs[kept]
        record = _after_fit(record, kept, z * signs, _turned(corr, signs))
    shared = {} if shared is None else shared
    if key not in shared:
        seed = [testing.seed, int.from_bytes(hashlib.sha256(record.gene.encode()).digest()[:8], "little")]
        shared[key] = Prepared(checked_null(corr, testing.sided, testing.precision, seed, threshold))
    burden_z = record.burden.z if record.burden and np.isfinite(record.burden.z) else None
    inputs = Inputs(z, score_weights(record) * signs, burden_z, record.scores.signed)
    row |= {"n_tested": len(z), "top": record.variants[np.argmax(np.abs(z) if testing.sided == 2 else z)]}
    return GeneResult(row | pvalue_columns(inputs, shared[key], testing), record)


def score_weights(record: GeneScores) -> Floats:
    """What each marker's z is multiplied by, so that a sum counts minor alleles with their weights."""
    if record.weights is None:
        return record.minor_signs
    return record.minor_signs * record.weights * np.sqrt(record.scores.variance)


def pvalue_columns(inputs: Inputs, prepared: Prepared, testing: Testing) -> dict[str, Any]:
    """One gene's status, note and p-values, and whether any test `refused` it."""
    row: dict[str, Any] = {"status": Status.OK, "diggof_member": "NA", "refused": False}
    notes = []
    for position, (method, specs) in enumerate(testing.specs.items()):
        outcomes = evaluate(inputs, prepared, specs, method, deciding=testing.lead if position == 0 else "")
        results = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Result)}
        refusals = [f"no {name} by {method}: {outcome}" for name, outcome in outcomes.items() if name not in results]
        row["refused"] |= bool(refusals)
        if position == 0 and not results:
            return row | {"status": f"refused by {method}", "note": "; ".join(dict.fromkeys(refusals))}
        notes += refusals
        adaptive = {spec.name for spec in specs if spec.entry.adaptive}
        for name, result in results.items():
            suffix = name if position == 0 else f"{name}_{method}"
            row[f"p_{suffix}"], row[f"mlog10p_{suffix}"] = result.pvalue, 0.0 - result.log10_pvalue
            if position == 0:
                row[f"rel_se_{name}"] = result.rel_se
                if name in adaptive and result.member and (name == "diggof" or row["diggof_member"] == "NA"):
                    row["diggof_member"] = result.member
            if result.note:
                notes.append(f"{suffix}: {result.note}")
    return row | {"note": "; ".join(dict.fromkeys(notes))}


def save_results(path: str | Path, results: Mapping[str, TraitResults]) -> None:
    items: dict[str, Any] = {}
    for trait, own in results.items():
        items[f"genes of {trait}"] = pd.DataFrame(own.rows)
        members = np.hstack([np.empty((3, 0), int), *own.members])
        items[f"members of {trait}"] = pd.DataFrame(dict(zip(("number", "variant", "role"), members, strict=True)))
        for *_, record in own.best:
            markers = pd.DataFrame({"variant": record.variants, "z": record.scores.z, "signed": record.scores.signed})
            markers["weight"] = score_weights(record)
            items |= {f"markers {record.number} of {trait}": markers, f"corr {record.number} of {trait}": record.corr}
    npz.save(path, **items)


def load_results(paths: Sequence[str], trait: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From all batches, the trait's row for each tested gene, and the role of each gene's variants."""
    genes, members = (
        npz.join(npz.load_frame(path, f"{name} of {trait}") for path in paths) for name in ("genes", "members")
    )
    return genes, members


def _turned(corr: Floats, signs: Floats) -> Floats:
    if (signs > 0).all():
        return corr
    signs = signs.astype(corr.dtype)
    turned = corr * signs
    turned *= signs[:, None]
    return turned


def _after_fit(record: GeneScores, kept: Any, z: Floats, corr: Floats) -> GeneScores:
    """The record of the markers that a fit has kept. The others are collinear with them."""
    places, roles = np.arange(len(record.keys))[kept], record.roles.copy()
    roles[(roles == Role.TESTED) & ~np.isin(record.members, record.variants[places])] = Role.COLLINEAR
    if not record.collapsed[places].any():
        roles[roles == Role.COLLAPSED] = Role.COLLINEAR
    return replace(
        record,
        keys=[record.keys[place] for place in places],
        variants=record.variants[places],
        scores=replace(record.scores[places], z=z),
        corr=corr,
        weights=None if record.weights is None else record.weights[places],
        burden=record.burden and replace(record.burden, z=np.nan),
        roles=roles,
    )
