"""The records of a locus's genes, given its lead variant."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.findings.given_panel import STRONGEST, condition_scores
from diggof.findings.leads import Marker, ScoredVariants
from diggof.findings.loci import Withheld
from diggof.model.interface import NullModel
from diggof.model.trait_model import TraitModel
from diggof.scores.dosages import Cohort
from diggof.scores.genes import MarkerRules, gene_records
from diggof.scores.ld import correlation
from diggof.scores.record import GeneScores, Role, VariantScores
from diggof.scores.variants import score_variants
from diggof.sets.batches import Gene
from diggof.sumstats.panel_ld import contradiction


@dataclass(frozen=True)
class FromGenotypes:
    """Scores the genes anew, under the model that `with_variant` makes from the lead's dosages."""

    scored: ScoredVariants
    rules: MarkerRules
    with_variant: Callable[[Floats], TraitModel[NullModel]]

    def records(self, genes: Sequence[Gene], lead: Marker) -> Iterator[GeneScores | Withheld]:
        table = self.scored.table
        numbers = np.unique(np.concatenate([gene.variants for gene in genes]))
        numbers = numbers[table.index.get_indexer(numbers) >= 0]
        cohort = Cohort(self.scored.cohort.genotypes, self.with_variant(self.scored.dosages(lead)))
        given = None
        for gene in genes:
            try:
                if given is None:
                    (scores,) = score_variants([cohort], table.loc[numbers], saddlepoint=self.rules.saddlepoint)
                    given = pd.DataFrame(scores.columns(), numbers)
                yield gene_records([cohort], gene, [_scores_of(given, gene.variants)], self.rules)[0]
            except InputError:
                yield Withheld.NO_FIT


@dataclass(frozen=True)
class FromPanel:
    """Conditions the z-scores themselves, where the panel's LD can bear it."""

    scored: ScoredVariants
    rules: MarkerRules
    ld_from_study: bool

    def records(self, genes: Sequence[Gene], lead: Marker) -> Iterator[GeneScores | Withheld]:
        return (self._record(gene, lead) for gene in genes)

    def _record(self, gene: Gene, lead: Marker) -> GeneScores | Withheld:
        table, cohort = self.scored.table, self.scored.cohort
        n_people, scores = len(cohort.model.people), _scores_of(table, gene.variants)
        errors_of = np.inf if self.ld_from_study else n_people
        if not (table["signed"][lead.variant] and scores.signed[scores.role == Role.TESTED].all()):
            return Withheld.UNSIGNED
        if lead.z**2 > STRONGEST * errors_of:
            return Withheld.SMALL_PANEL
        if lead.z**2 > STRONGEST * table["n"][lead.variant]:
            return Withheld.LARGE_EFFECT
        (record,) = gene_records([cohort], gene, [scores], self.rules)
        joint = table.loc[np.append(record.variants, lead.variant)]
        model = cohort.model.null(gene.chromosomes, x_linked=gene.x_linked)
        z, corr = joint["z"].to_numpy(), correlation(cohort.select(joint["row"].to_numpy()), model)
        if contradiction(z, corr, n_people) is not None:
            return Withheld.CONTRADICTED
        left = condition_scores(z, corr, joint["n"].to_numpy(), errors_of)
        scores = record.scores[left.kept]
        variance = scores.variance * left.variance_left
        return replace(
            record,
            keys=[record.keys[place] for place in left.kept],
            variants=record.variants[left.kept],
            scores=replace(scores, z=left.z, u=left.z * np.sqrt(variance), variance=variance),
            corr=left.corr,
            weights=None if record.weights is None else record.weights[left.kept],
        )


def _scores_of(table: pd.DataFrame, variants: Ints) -> VariantScores:
    """Those that `table` lacks were dropped by the trait's own filters."""
    places, scores = table.index.get_indexer(variants), VariantScores.empty(len(variants))
    scores.role[:] = Role.FILTERED
    for field in fields(VariantScores):
        getattr(scores, field.name)[places >= 0] = table[field.name].to_numpy()[places[places >= 0]]
    return scores
