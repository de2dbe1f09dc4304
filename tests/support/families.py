"""Simulated cohorts of families."""

import numpy as np
import pandas as pd

from diggof.io.samples.traits import Trait
from diggof.model.refit import Background
from diggof.model.trait import fit_trait
from diggof.structure.grm import write_grm
from diggof.structure.grm_file import Grm
from support.filesets import open_store, people_table, write_bed
from support.qc import checked, x_calls


def sibships(n_variants, n_families, size, *, freq=(0.1, 0.5), seed=0):
    """Calls at unlinked variants (variants, people) of the children of unrelated couples, and each one's family."""
    rng = np.random.default_rng(seed)
    family = np.repeat(np.arange(n_families), size)
    parents = rng.binomial(2, rng.uniform(*freq, (n_variants, 1)), (2, n_variants, n_families))
    return (rng.random((2, n_variants, len(family))) < parents[:, :, family] / 2).sum(axis=0).astype(float), family


def write_families(folder):
    """Write 100 sibships of 4, with chromosomes 1 to 3 and X. Returns the calls, the sample table and the settings.

    The trait y, and `ill` made from it, are polygenic on chromosome 1, with one large effect in the set A on 2.
    """
    folder.mkdir(exist_ok=True)
    calls, family = sibships(1520, 100, 4)
    rng = np.random.default_rng(1)
    sex, age = rng.integers(1, 3, len(family)), rng.normal(size=len(family))
    calls[1500:] = x_calls(20, sex)
    variants = {"chrom": np.repeat(["1", "2", "3", "X"], [500, 500, 500, 20]), "pos": 50_000_000 + np.arange(1520)}
    y = rng.normal(size=500) @ calls[:500] / 13 + 0.8 * calls[502] + 0.5 * age + rng.normal(size=len(family))
    people = people_table(len(family), {"sex": sex})
    write_bed(folder / "cohort", calls, variants, people)
    people = people.assign(age=age, y=np.where(np.arange(len(y)) % 40, y, np.nan), ill=1 * (y > np.quantile(y, 0.7)))
    people.to_csv(folder / "people.csv", index=False)
    sets = {"B": range(1000, 1005), "A": range(500, 505), "ACROSS": [10, 11, 1010], "ON_X": range(1500, 1505)}
    (folder / "sets.txt").write_text("".join(f"{name} rs{row + 1}\n" for name, rows in sets.items() for row in rows))
    settings = {"genotypes": "cohort.bed", "samples": "people.csv", "sets": "sets.txt", "traits": ["y"], "pcs": 0}
    return calls, people, settings | {"covariates": ["age"], "build": "GRCh37", "batches": 1, "simulated": True}


def grm_of(folder, genotypes, kind="auto", **qc):
    """Run QC with these changes, and write the GRM into `folder`."""
    outcome = checked(genotypes, **qc)
    pairs, given = outcome.pairs if outcome.pairs_known else None, "relatives_file" in qc
    return write_grm(
        folder / "grm.npz", genotypes, outcome.people, outcome.variants, pairs, kind=kind, pairs_given=given
    )


def gemma_cohort(name, folder, data=None):
    """The genotypes, GRM, trait and covariate behind tests/reference/gemma_scores.tsv."""
    if name == "simulated":
        _, people, _ = write_families(folder)
        genotypes, y, covariate = open_store(folder, folder / "cohort.bed"), people["y"], people["age"]
    else:
        genotypes = open_store(folder, data / "hs_mice" / "hs1940.bed")
        people = pd.read_csv(data / "hs_mice" / "samples.tsv", sep="\t", index_col="IID").loc[genotypes.people["IID"]]
        y, covariate = people["CD8"], people["sex"]
    return genotypes, grm_of(folder, genotypes, relatives="skip"), y.to_numpy(float), covariate.to_numpy(float)


def pedigree_grm(folder, family):
    """A sparse GRM in which the people of each `family`, who are neighbours, are full siblings."""
    places = np.arange(len(family))
    steps = range(1, np.bincount(family).max())
    ends = [(first, first + step) for step in steps for first in places[:-step][family[:-step] == family[step:]]]
    pairs = np.array(ends, dtype=int).reshape(-1, 2)
    grm = Grm(folder / "pedigree.npz", False, places, pairs, np.full((1, len(pairs)), 0.5), (), 0)
    grm.save()
    return grm


def fit_among(y, kind, covariates, refit):
    """Fit a trait of people who all passed QC, with a mixed model or predictions as `refit`."""
    people = people_table(len(y)).assign(status="ok")
    covariates, trait = pd.DataFrame(covariates, index=people.index), Trait(kind, np.asarray(y, float))
    return fit_trait("y", trait, "none", covariates, people, x_linked=False, background=refit and Background(refit))
