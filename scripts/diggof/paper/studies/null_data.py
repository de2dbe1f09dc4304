"""Null data sets of the paper's two type I error tables. Every replicate has its own design matrix."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import wishart

from diggof.arrays import Bools, Floats
from diggof.paper.cohorts.coalescent import european_region
from diggof.paper.seeds import stream
from diggof.paper.studies.correlations import Blocks, two_blocks, unit_diagonal

N_COVARIATES = 20


@dataclass(frozen=True)
class Replicates:
    z: Floats  # (replicates, n)
    corr: Floats  # (replicates, n, n), each as estimated from its own data
    population: Floats  # (n, n), what they estimate


def gaussian_replicates(blocks: Blocks, people: int, replicates: int, rng: np.random.Generator) -> Replicates:
    """Normal covariates, no control covariate and a known variance.

    The scores depend on X only through X'X, which is Wishart, so X itself is never drawn.
    """
    population = two_blocks(N_COVARIATES, N_COVARIATES // 2, blocks)
    corr = np.array([unit_diagonal(gram) for gram in wishart(people, population).rvs(replicates, rng)])
    noise = rng.standard_normal((replicates, N_COVARIATES, 1))
    return Replicates((np.linalg.cholesky(corr) @ noise)[..., 0], corr, population)


def common_variants(seed: int) -> Bools:
    """(variants, 1290): those of minor allele frequency above 5% in a region of 250 kb."""
    variants = european_region(1290, 250_000, stream(seed, "panel"))
    return variants[np.abs(variants.mean(axis=1) - 0.5) < 0.45]


def haplotype_panel(seed: int) -> Bools:
    """(1290, 20): the first of the common variants."""
    return common_variants(seed)[:N_COVARIATES].T


def genotype_replicates(panel: Bools, people: int, replicates: int, rng: np.random.Generator) -> Replicates:
    """Genotypes drawn from `panel`, and a trait that depends on two control covariates alone."""
    haplotypes = panel.astype(float)
    z, corr = np.empty((replicates, N_COVARIATES)), np.empty((replicates, N_COVARIATES, N_COVARIATES))
    for index in range(replicates):
        first, second = rng.integers(len(panel), size=(2, people))
        controls = np.column_stack([np.ones(people), rng.integers(2, size=people), rng.normal(size=people)])
        trait = controls @ [0, 0.5, 0.1] + rng.normal(size=people)
        z[index], corr[index] = marginal_scores(haplotypes[first] + haplotypes[second], controls, trait)
    return Replicates(z, corr, unit_diagonal(np.cov(haplotypes.T)))


def marginal_scores(x: Floats, controls: Floats, trait: Floats) -> tuple[Floats, Floats]:
    """The linear model's scores (n,) and their correlation (n, n), with the variance estimated."""
    data = np.column_stack([x, trait])
    cross = controls.T @ data
    corr = unit_diagonal(data.T @ data - cross.T @ np.linalg.solve(controls.T @ controls, cross))
    return corr[-1, :-1] * np.sqrt(len(x) - controls.shape[1]), corr[:-1, :-1]
