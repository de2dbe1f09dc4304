"""Null models and scores on small cohorts, by the library calls that the workflow's steps make."""

import numpy as np
import pandas as pd

from diggof.io.samples.traits import Trait
from diggof.model.trait import fit_trait
from diggof.scores.dosages import Cohort, DenseDosages
from diggof.scores.genes import MarkerRules, gene_records
from diggof.scores.variants import score_block, score_variants
from diggof.sets.batches import Gene
from diggof.settings import RareSettings
from diggof.store.genotypes import variant_keys

AS_IN_THE_PAPER = RareSettings(collapse_mac=0, saddlepoint=False)
SAFEGUARDS = RareSettings(collapse_mac=10, saddlepoint=True)


def fitted_cohort(genotypes, y, kind, covariates=None, transform="none"):
    """The cohort of everyone in `genotypes` who has the trait and the covariates."""
    people = genotypes.people.assign(status="ok")
    covariates = pd.DataFrame(covariates, index=people.index)
    x_linked = genotypes.variants["haploid"].any()
    trait = Trait(kind, np.asarray(y, float))
    return Cohort(genotypes, fit_trait("y", trait, transform, covariates, people, x_linked=x_linked).model)


def gene_of(genotypes, rows, weights=None):
    """A gene of these rows of the genotypes."""
    rows = np.asarray(rows, int)
    variants = genotypes.variants.iloc[rows]
    keys, chrom = variant_keys(variants).tolist(), variants["chrom"].tolist()
    return Gene(0, "G", rows, rows, keys, chrom, variants["haploid"].to_numpy(), weights)


def gene_records_of(cohorts, rows=None, rare=AS_IN_THE_PAPER, max_markers=10_000, weights=None, **rules):
    """One gene's record for each cohort. By default, the gene holds all variants."""
    genotypes = cohorts[0].genotypes
    gene = gene_of(genotypes, range(genotypes.n_variants) if rows is None else rows, weights)
    variants = pd.DataFrame({"row": gene.rows, "chrom": gene.chrom, "haploid": gene.haploid})
    scores = score_variants(cohorts, variants, saddlepoint=rare.saddlepoint)
    return gene_records(cohorts, gene, scores, MarkerRules(max_markers, rare.collapse_mac, rare.saddlepoint, **rules))


def score_gene(cohort, rows=None, rare=AS_IN_THE_PAPER, max_markers=10_000, **options):
    """One gene's record, the z of its markers, and their correlations."""
    (record,) = gene_records_of([cohort], rows, rare, max_markers, **options)
    return record, record.scores.z, record.corr


def z_of_calls(model, calls, *, saddlepoint=True):
    """The z of each row of `calls` (variants, people) under a null model."""
    return score_block(model, DenseDosages(calls).block, saddlepoint=saddlepoint)[2]
