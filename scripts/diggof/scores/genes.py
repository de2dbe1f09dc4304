"""Makes each gene's record: its commoner variants one by one, its rare ones collapsed into one marker, and their LD."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from diggof.arrays import Floats
from diggof.model.interface import Block, NullModel
from diggof.model.trait_model import GENERAL, WITH_SEX
from diggof.progress import progress
from diggof.scores.burden import allele_weights, score_burden
from diggof.scores.dosages import Cohort, Selection, marker_block
from diggof.scores.ld import correlation, least_redundant
from diggof.scores.record import COLLAPSED_ID, NO_VARIANT, GeneScores, Role, VariantScores
from diggof.scores.variants import alike, calibrated_z, score_block
from diggof.scores.weights import beta_weights
from diggof.sets.batches import Batch, Gene


@dataclass(frozen=True)
class MarkerRules:
    """How a gene's variants become its markers."""

    max_markers: int
    collapse_mac: float = 0
    saddlepoint: bool = False
    beta: Sequence[float] = ()  # the parameters of weights from the MAF
    burden: bool = False


@dataclass(frozen=True)
class _Trait:
    place: int
    cohort: Cohort
    model: Any  # a NullModel, or the Adjustment of a panel
    scores: VariantScores  # of the gene's variants


def batch_records(
    cohorts: Sequence[Cohort], batch: Batch, scores: Sequence[VariantScores], rules: MarkerRules
) -> Iterator[list[GeneScores]]:
    """For each gene, its record for each trait. `scores` are those of the batch's variants."""
    genes, model = batch.each_gene(), cohorts[0].model
    if set(model.parts) - {GENERAL, WITH_SEX}:  # so that each chromosome's model is loaded once
        genes = iter(sorted(genes, key=lambda each: model.part(each[0].chromosomes, x_linked=each[0].x_linked)))
    for gene, places in progress(genes, "LD", unit="gene", total=len(batch.genes)):
        yield gene_records(cohorts, gene, [own[places] for own in scores], rules)


def gene_records(
    cohorts: Sequence[Cohort], gene: Gene, scores: Sequence[VariantScores], rules: MarkerRules
) -> list[GeneScores]:
    """One gene's record for each trait, from the scores of its variants. Traits share what LD they can."""
    carriers = cohorts[0].carriers(gene.rows)
    traits = [
        _Trait(place, cohort, cohort.model.null(gene.chromosomes, x_linked=gene.x_linked), own)
        for place, (cohort, own) in enumerate(zip(cohorts, scores, strict=True))
    ]
    records: dict[int, GeneScores] = {}
    for sharing in alike(traits, lambda t: (t.cohort.model.people_identity, t.model.identity, t.scores.role.tobytes())):
        selection = sharing[0].cohort.select(gene.rows, carriers)
        rescored = [_under_one_model(trait, gene, selection, rules) for trait in sharing]
        records.update(zip((t.place for t in sharing), _shared_records(rescored, gene, selection, rules), strict=True))
    return [records[place] for place in range(len(cohorts))]


def _under_one_model(trait: _Trait, gene: Gene, selection: Selection, rules: MarkerRules) -> _Trait:
    """A set that spans chromosomes, or the edge of a PAR, needs all its scores from the set's own model."""
    if not isinstance(trait.model, NullModel) or (len(gene.chromosomes) == 1 and gene.haploid.all() == gene.x_linked):
        return trait
    model, scores = trait.cohort.model, trait.scores[np.arange(len(gene.rows))]
    part = model.part(gene.chromosomes, x_linked=gene.x_linked)
    moved = np.array([model.part([c], x_linked=x) != part for c, x in zip(gene.chrom, gene.haploid, strict=True)])
    places = np.flatnonzero(moved & (scores.role == Role.TESTED))
    for piece, dosages in selection[places]:
        at = places[piece]
        scores.u[at], scores.variance[at], scores.z[at] = score_block(
            trait.model, dosages.block, saddlepoint=rules.saddlepoint
        )
    return replace(trait, scores=scores)


def _shared_records(traits: list[_Trait], gene: Gene, selection: Selection, rules: MarkerRules) -> Iterator[GeneScores]:
    model, first = traits[0].model, traits[0].scores
    roles = first.role.copy()
    roles[(roles == Role.TESTED) & (first.mac <= rules.collapse_mac)] = Role.COLLAPSED
    roles[(roles == Role.TESTED) & np.isnan(first.z)] = Role.EXPLAINED
    rare = np.flatnonzero(roles == Role.COLLAPSED)
    collapsed = _collapse(selection[rare], first.freq[rare], model) if rare.size else None
    if collapsed is None:
        roles[rare] = Role.EXPLAINED
    tested = np.flatnonzero(roles == Role.TESTED)
    if len(tested) > (room := rules.max_markers - bool(collapsed)):
        roles[tested] = Role.THINNED
        tested = tested[least_redundant(selection[tested], model, room)]
        roles[tested] = Role.TESTED
    singles = selection[tested]
    corr = correlation(singles, model, collapsed.block if collapsed else None)
    keys = [gene.keys[place] for place in tested.tolist()] + [COLLAPSED_ID] * bool(collapsed)
    variants = np.append(gene.variants[tested], np.full(int(bool(collapsed)), NO_VARIANT))
    weights = beta_weights(first.freq, *rules.beta) if rules.beta else gene.weights
    if weights is not None:
        pooled = [np.average(weights[rare], weights=first.mac[rare])] if collapsed else []
        weights = np.append(weights[tested], pooled)
    total = None
    for trait in traits:
        scores = trait.scores[tested]
        if collapsed:
            scores += collapsed.scores_under(trait.model, saddlepoint=rules.saddlepoint)
        record = GeneScores(gene.number, gene.name, keys, variants, scores, corr, weights, None, gene.variants, roles)
        if rules.burden and keys and isinstance(model, NullModel):
            total = total or _weighted_sum(record, singles, collapsed)
            record = replace(record, burden=score_burden(record, trait.model, *total, saddlepoint=rules.saddlepoint))
        yield record


@dataclass(frozen=True)
class _CollapsedMarker:
    dosages: Floats  # each person's largest minor dosage among the variants; NaN with no call at all
    block: Block
    variance: Floats

    def scores_under(self, model: NullModel, *, saddlepoint: bool) -> VariantScores:
        scores = VariantScores.empty(1)
        scores.mac[:], scores.n[:] = np.nansum(self.dosages), np.count_nonzero(~np.isnan(self.dosages))
        scores.freq[:] = np.minimum(scores.mac / (2 * scores.n), 0.5)  # it counts minor alleles, however many
        scores.u[:], scores.variance[:], scores.role[:] = model.scores(self.block), self.variance, Role.COLLAPSED
        scores.z[:] = calibrated_z(model, self.block, scores.u, self.variance, saddlepoint=saddlepoint)
        return scores


def _collapse(selection: Selection, freq: Floats, model: NullModel) -> _CollapsedMarker | None:
    """None if the covariates explain the marker."""
    dosages = selection.largest_minor(freq)
    variance = model.variances(block := marker_block(dosages))
    return None if np.isnan(variance[0]) else _CollapsedMarker(dosages, block, variance)


def _weighted_sum(record: GeneScores, singles: Selection, collapsed: _CollapsedMarker | None) -> tuple[Block, int]:
    """Each person's burden as a block, and the number of carriers."""
    weights = record.minor_signs * allele_weights(record)
    total: Floats = np.zeros(len(singles.cohort.model.people))
    carries = np.zeros(len(total), bool)
    if collapsed:
        total += weights[-1:] @ collapsed.block
        carries |= collapsed.dosages >= 0.5
    for piece, dosages in singles:
        total += weights[piece] @ dosages.block
        carries |= dosages.largest_minor(record.scores.freq[piece]) >= 0.5
    return marker_block(total), int(carries.sum())
