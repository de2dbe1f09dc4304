"""The paper's simulated regressions: design matrices, and the marginal scores of traits drawn on them."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit, ndtri, owens_t

from diggof.arrays import Floats
from diggof.paper.studies.correlations import normal_draws, unit_diagonal

ALLELE_FREQUENCY = 0.3

# (people, generator) -> design matrix (people, n)
Covariates = Callable[[int, np.random.Generator], Floats]
# correlation (n, n) -> covariates
Design = Callable[[Floats], Covariates]
# (design matrix, effects, replicates, generator) -> scores (replicates, n)
Model = Callable[[Floats, Floats, int, np.random.Generator], Floats]


def gaussian_covariates(corr: Floats) -> Covariates:
    """Standard normal covariates of correlation `corr`."""
    return partial(normal_draws, corr)


def genotype_covariates(corr: Floats) -> Covariates:
    """Binomial(2, 0.3) genotypes of correlation `corr`: each allele marks a normal variable below a cut."""
    cut = ndtri(ALLELE_FREQUENCY)
    latent = np.linspace(0, 1, 2001)
    # Two normal variables are both below the cut with probability p - 2 T(cut, sqrt((1-r) / (1+r))).
    tail = 2 * owens_t(cut, np.sqrt((1 - latent) / (1 + latent)))
    observed = 1 - tail / (ALLELE_FREQUENCY * (1 - ALLELE_FREQUENCY))
    latent_corr = np.interp(corr, observed, latent)

    def draw(people: int, rng: np.random.Generator) -> Floats:
        alleles = normal_draws(latent_corr, 2 * people, rng) < cut
        return alleles[:people].astype(np.float32) + alleles[people:]

    return draw


def score_correlation(x: Floats) -> Floats:
    """The correlation (n, n) of the marginal scores, when the null model is an intercept."""
    centred = x - x.mean(axis=0)
    return unit_diagonal((centred.T @ centred).astype(float))


def linear_scores(x: Floats, effects: Floats, replicates: int, rng: np.random.Generator) -> Floats:
    """Scores of y = x @ effects + N(0, 1), drawn from their exact distribution given x (Theorem 2)."""
    corr = score_correlation(x)
    mean = corr @ (effects * x.std(axis=0) * np.sqrt(len(x)))
    return mean + normal_draws(corr, replicates, rng)


def logistic_scores(x: Floats, effects: Floats, replicates: int, rng: np.random.Generator) -> Floats:
    """Scores of binary traits whose log odds are x @ effects."""
    y = (rng.random((replicates, len(x))) < expit(x @ effects)).astype(np.float32)
    centred, cases = x - x.mean(axis=0), y.mean(axis=1, keepdims=True)
    return y @ centred / np.sqrt(cases * (1 - cases) * (centred**2).sum(axis=0))
