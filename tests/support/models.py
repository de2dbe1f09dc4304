"""Null models and scores on small cohorts, by the library calls that the workflow's steps make."""

import numpy as np
import pandas as pd

from diggof.io.samples.traits import Trait
from diggof.model.trait import fit_trait
from diggof.scores.ld import batch_ld
from diggof.scores.scan import score_batch
from diggof.scores.variants import Cohort
from diggof.sets.batches import Batch
from diggof.settings import RareSettings

AS_IN_THE_PAPER = RareSettings(collapse_mac=0, saddlepoint=False)
SAFEGUARDS = RareSettings(collapse_mac=10, saddlepoint=True)


def fitted_cohort(genotypes, y, kind, covariates=None, transform="none"):
    """The cohort of everyone in `genotypes` who has the trait and the covariates."""
    people = genotypes.people.assign(status="ok")
    covariates = pd.DataFrame(covariates, index=people.index)
    x_linked = genotypes.variants["haploid"].any()
    trait = Trait(kind, np.asarray(y, float))
    return Cohort(genotypes, fit_trait("y", trait, transform, covariates, people, x_linked=x_linked).model)


def batch_of(genotypes, genes):
    """A batch of genes, each given as rows of the genotypes."""
    rows = np.concatenate([np.asarray(gene, int) for gene in genes])
    members = pd.DataFrame(
        {"row": rows, "haploid": genotypes.variants["haploid"].to_numpy()[rows], "freq": 0.0, "variant": rows}
    )
    names = [f"G{number}" for number in range(len(genes))]
    table = pd.DataFrame({"number": range(len(genes)), "gene": names, "size": map(len, genes)})
    return Batch(table, members, members[:0])


def score_gene(cohort, rows=None, rare=AS_IN_THE_PAPER, max_markers=10_000):
    """One gene's scored batch, the z of its markers, and their correlations. By default, all variants."""
    rows = range(cohort.genotypes.n_variants) if rows is None else rows
    batch = score_batch(cohort, batch_of(cohort.genotypes, [rows]), rare)
    markers, corr = next(batch_ld(cohort, batch, max_markers))
    return batch, np.append(batch.members["gene_z"], batch.genes["collapsed_z"])[markers], corr
