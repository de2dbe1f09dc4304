"""The p-values of one batch of genes."""

import hashlib
import heapq
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.api import set_tests
from diggof.arrays import Floats, Ints
from diggof.engine.transform import apply_fit
from diggof.errors import NotApplicableError
from diggof.io import npz
from diggof.names import lead_test
from diggof.progress import progress
from diggof.scores.ld import COLLAPSED_MARKER
from diggof.scores.top_genes import LARGEST_MATRIX, TOP_GENES
from diggof.scores.variants import Role
from diggof.sets.batches import Batch
from diggof.sumstats.panel_ld import contradiction

NOBODY = -1


@dataclass(frozen=True)
class Testing:
    """How each gene is tested."""

    tests: Mapping[str, Mapping[str, Any]]  # for each method, its tests by name
    fit: str
    sided: int
    precision: float
    seed: int
    threshold: float
    panel_size: int | None  # people behind the LD, when the scores come from elsewhere

    @property
    def lead(self) -> str:
        return lead_test(list(next(iter(self.tests.values()))))


@dataclass(frozen=True)
class BatchResults:
    genes: pd.DataFrame  # number, status, note, n_tested, top and contradicted (variant numbers), p-values
    members: pd.DataFrame  # number, variant, role
    details: dict[str, Any]  # markersN and corrN of the batch's top genes, N being the gene's number


def compute_pvalues(batch: Batch, matrices: Iterable[tuple[Ints, Floats]], testing: Testing) -> BatchResults:
    """Test each gene of a scored batch that has a marker."""
    members = batch.members
    # One more entry each, which COLLAPSED_MARKER picks.
    variants = np.append(members["variant"], COLLAPSED_MARKER)
    scores = np.append(members["gene_z"], np.nan)
    signed = np.append(members.get("signed", np.ones(len(members), dtype=bool)), True)
    # Two-sided tests count the minor allele, so that the order of alleles in a file changes no draw.
    signs = np.append(np.where((members["freq"] > 0.5) & (testing.sided == 2), -1.0, 1.0), 1.0)
    roles = members["role"].to_numpy(copy=True)
    rows, best = [], list[tuple[float, int, dict[str, Any]]]()
    genes = zip(batch.genes.itertuples(), batch.spans, matrices, strict=True)
    for gene, span, (markers, corr) in progress(genes, "p-values", unit="gene", total=len(batch.spans)):
        if not markers.size:
            continue
        scores[COLLAPSED_MARKER] = gene.collapsed_z
        z, sign = scores[markers] * signs[markers], signs[markers].astype(corr.dtype)
        corr = corr * sign
        corr *= sign[:, None]
        suspect = contradiction(z, corr, testing.panel_size, signed=signed[markers]) if testing.panel_size else None
        _mark_absent(roles, span, markers, Role.THINNED)
        row = {
            "number": gene.number,
            "contradicted": NOBODY if suspect is None else variants[markers[suspect]],
        }
        if testing.fit != "marginal":
            z, corr, kept = apply_fit(z, corr, testing.fit)
            markers, sign = markers[kept], sign[kept]
            _mark_absent(roles, span, markers, Role.COLLINEAR)
        top = markers[np.argmax(np.abs(z) if testing.sided == 2 else z)]
        rows.append(row | {"n_tested": len(z), "top": variants[top]} | gene_pvalues(gene.gene, z, corr, testing))
        rank = rows[-1].get(f"mlog10p_{testing.lead}", -np.inf), -gene.number
        if rank[0] > -np.inf and (len(best) < TOP_GENES or rank > best[0][:2]):
            detail = _detail(gene.number, variants[markers], z, corr, sign)
            (heapq.heappush if len(best) < TOP_GENES else heapq.heapreplace)(best, (*rank, detail))
    owners = np.repeat(batch.genes["number"].to_numpy(), batch.genes["size"])
    return BatchResults(
        pd.DataFrame(rows),
        pd.DataFrame({"number": owners, "variant": members["variant"], "role": roles}),
        {name: item for *_, detail in best for name, item in detail.items()},
    )


def gene_pvalues(gene: str, z: Floats, corr: Floats, testing: Testing) -> dict[str, Any]:
    """One gene's status, note and p-value columns. Its random numbers come from the seed and its name."""
    seed = [testing.seed, int.from_bytes(hashlib.sha256(gene.encode()).digest()[:8], "little")]
    options = {"sided": testing.sided, "precision": testing.precision, "threshold": testing.threshold}
    row: dict[str, Any] = {"status": "ok", "diggof_member": "NA"}
    notes = []
    for position, (method, tests) in enumerate(testing.tests.items()):
        results, refusals = _results(z, corr, tests, method=method, seed=seed, **options)
        if position == 0 and not results:
            return row | {"status": f"refused by {method}", "note": "; ".join(dict.fromkeys(refusals))}
        notes += refusals
        for name, result in results.items():
            suffix = name if position == 0 else f"{name}_{method}"
            row[f"p_{suffix}"], row[f"mlog10p_{suffix}"] = result.pvalue, 0.0 - result.log10_pvalue
            if position == 0:
                row[f"rel_se_{name}"] = result.rel_se
                if result.member and (name == "diggof" or row["diggof_member"] == "NA"):
                    row["diggof_member"] = result.member
            if result.note:
                notes.append(f"{suffix}: {result.note}")
    return row | {"note": "; ".join(dict.fromkeys(notes))}


def save_results(path: str | Path, results: BatchResults) -> None:
    npz.save(path, genes=results.genes, members=results.members, **results.details)


def _results(z: Floats, corr: Floats, tests: Mapping[str, Any], **options: Any) -> tuple[dict[str, Any], list[str]]:
    """The results by name, and the reason for each test that cannot be done on this gene."""
    try:
        return set_tests(z, corr, list(tests.values()), **options) if tests else {}, []
    except NotApplicableError as error:
        if len(tests) == 1:
            return {}, [f"no {next(iter(tests))} by {options['method']}: {error}"]
    alone = [_results(z, corr, {name: test}, **options) for name, test in tests.items()]
    return {k: v for results, _ in alone for k, v in results.items()}, [r for _, some in alone for r in some]


def _mark_absent(roles: Ints, span: slice, markers: Ints, role: Role) -> None:
    """Give `role` to the gene's variants that stood to be tested and are not behind any of `markers`."""
    absent = roles[span] == Role.TESTED
    absent[markers[markers != COLLAPSED_MARKER] - span.start] = False
    if markers[-1] != COLLAPSED_MARKER:
        absent |= roles[span] == Role.COLLAPSED
    roles[span][absent] = role


def _detail(number: int, variants: Ints, z: Floats, corr: Floats, sign: Floats) -> dict[str, Any]:
    matrix = corr * np.outer(sign, sign) if len(z) <= LARGEST_MATRIX else np.empty(0)
    return {f"markers{number}": pd.DataFrame({"variant": variants, "z": z * sign}), f"corr{number}": matrix}
