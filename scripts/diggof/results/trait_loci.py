"""From a trait's work files to its loci. Without a significant gene, only the p-values are read."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.findings.conditioning import FromGenotypes, FromPanel
from diggof.findings.leads import ScoredVariants
from diggof.findings.loci import Loci
from diggof.io import npz
from diggof.model.files import load_models
from diggof.model.given import given_variant
from diggof.names import significance_threshold
from diggof.results.gather import load_variants
from diggof.results.loci import find_loci, lead_test_only, report_withheld
from diggof.results.pvalues import Testing, load_results
from diggof.scores.dosages import Cohort
from diggof.scores.genes import MarkerRules
from diggof.scores.record_file import TraitFacts
from diggof.scores.scan import load_scored_variants
from diggof.sets.batches import Batches
from diggof.status import Status
from diggof.store.genotypes import Genotypes

# Traits from genotypes all have the same ones.
_batches, _variants, _models = lru_cache(1)(Batches), lru_cache(1)(load_variants), lru_cache(1)(load_models)


@dataclass(frozen=True)
class LocusFiles:
    """Where a trait's work lies. Its group's files know it by its `folder`."""

    name: str
    folder: str
    variants: str
    groups: str
    model: str
    summary: str
    scores: Sequence[str]
    pvalues: Sequence[str]


@dataclass(frozen=True)
class LocusFinder:
    indexes: Sequence[str]
    testing: Testing
    rules: MarkerRules
    from_sumstats: bool
    ld_from_study: bool

    def loci(self, files: LocusFiles) -> Loci:
        hits, n_tested = self._hits(files)
        if hits.empty:
            return Loci.empty()
        batch = _batches(files.groups).of_genes(hits.index.to_numpy(), np.empty(0, int))
        loci = find_loci(
            hits.join(npz.load_frame(files.groups, "genes")),
            load_results(files.pvalues, files.folder)[1],
            {gene.number: gene for gene, _ in batch.each_gene()},
            self._conditioner(files),
            lead_test_only(self.testing),
            TraitFacts(n_tested),
            significance_threshold(self.testing.alpha, n_tested),
        )
        report_withheld(files.name, loci)
        return loci

    @cached_property
    def _genotypes(self) -> Genotypes:
        return Genotypes(self.indexes)

    def _hits(self, files: LocusFiles) -> tuple[pd.DataFrame, int]:
        """The significant rows, and the number tested."""
        names = {f"{kind}_{self.testing.lead}": kind for kind in ("p", "mlog10p")}
        columns = ["number", "status", "top", *names]
        rows = npz.join(npz.load_frame(path, f"genes of {files.folder}", columns) for path in files.pvalues)
        rows = rows.reindex(columns=columns).rename(columns=names).set_index("number").sort_index()
        n_tested = int((rows.pop("status") == Status.OK).sum())
        return rows[rows["mlog10p"] > -math.log10(significance_threshold(self.testing.alpha, n_tested))], n_tested

    def _conditioner(self, files: LocusFiles) -> FromGenotypes | FromPanel:
        table = load_scored_variants(files.scores, files.folder).set_index("number")
        table = table.join(npz.load_frame(files.groups, "variants", ["row", "chrom", "haploid"]))
        table = table.join(_variants(files.variants)[["id", "pos"]])
        model, rules = _models(files.model)[files.folder], self.rules
        cohort = Cohort(self._genotypes, model)
        scored = ScoredVariants(cohort, table, self.testing.sided, rules.collapse_mac, rules.saddlepoint)
        if self.from_sumstats:
            return FromPanel(scored, rules, self.ld_from_study)
        kind = json.loads(Path(files.summary).read_bytes())[files.folder]["kind"]
        return FromGenotypes(scored, rules, partial(given_variant, model, kind))
