"""Haplotypes from the coalescent with recombination."""

from collections.abc import Mapping

import msprime
import numpy as np
from tskit import TreeSequence

from diggof.arrays import Bools, Floats
from diggof.paper.cohorts.stand_ins import Ancestry
from diggof.paper.seeds import draw_seed

_ANCESTRAL_SIZE = 10_000
_SITES_PER_VARIANT = 1000  # places where a crossover can fall


def sample_variants(ancestry: Ancestry, people: Mapping[str, int], n_variants: int, rng: np.random.Generator) -> Bools:
    """Exactly `n_variants` linked variants for so many `people` of each population.

    Returns (variants, haplotypes); each person has two neighbouring columns. The variants are a random
    choice among the mutations that reach `ancestry.min_maf`.
    """
    per_site = 1 / (4 * _ANCESTRAL_SIZE * _SITES_PER_VARIANT)
    trees = msprime.sim_ancestry(
        dict(people),
        demography=_island_model(ancestry, list(people)),
        sequence_length=n_variants * _SITES_PER_VARIANT,
        recombination_rate=ancestry.recombination * per_site,
        random_seed=draw_seed(rng),
        record_provenance=False,
    )
    theta = 0.45 if ancestry.min_maf else 0.15  # enough on most tries
    while True:
        mutated = _mutate(trees, theta * per_site, rng)
        eligible = np.flatnonzero(_minor_frequencies(mutated) >= ancestry.min_maf)
        if len(eligible) >= n_variants:
            break
        theta *= 2
    unwanted = np.delete(np.arange(mutated.num_sites), rng.choice(eligible, n_variants, replace=False))
    return mutated.delete_sites(unwanted, record_provenance=False).genotype_matrix() > 0


def european_region(n_haplotypes: int, length: int, rng: np.random.Generator) -> Bools:
    """Every variant (variants, haplotypes) in `length` bases, after a bottleneck and recent growth."""
    demography = msprime.Demography()
    demography.add_population(initial_size=100_000)
    for generation, size in [(350, 7700), (3200, 1700), (3500, 24_000), (17_000, 12_500)]:
        demography.add_population_parameters_change(generation, initial_size=size)
    trees = msprime.sim_ancestry(
        n_haplotypes // 2,
        demography=demography,
        sequence_length=length,
        recombination_rate=1.3e-8,
        random_seed=draw_seed(rng),
    )
    return _mutate(trees, 1.5e-8, rng).genotype_matrix() > 0


def _island_model(ancestry: Ancestry, names: list[str]) -> msprime.Demography:
    demography = msprime.Demography()
    today = _ANCESTRAL_SIZE * np.exp(ancestry.growth * ancestry.split)
    for name in names:
        demography.add_population(name=name, initial_size=today, growth_rate=ancestry.growth)
    demography.add_population(name="ancestor", initial_size=_ANCESTRAL_SIZE)
    demography.add_population_split(ancestry.split, derived=names, ancestral="ancestor")
    return demography


def _mutate(trees: TreeSequence, rate: float, rng: np.random.Generator) -> TreeSequence:
    """Infinite sites, so that every variant has two alleles."""
    return msprime.sim_mutations(trees, rate, model="binary", discrete_genome=False, random_seed=draw_seed(rng))


def _minor_frequencies(trees: TreeSequence) -> Floats:
    """From each site's diversity, 2pq n/(n-1), which is far quicker than decoding the genotypes."""
    if trees.num_sites == 0:
        return np.empty(0)
    two_pq = trees.diversity(windows="sites", span_normalise=False) * (1 - 1 / trees.num_samples)
    return (1 - np.sqrt(np.maximum(1 - 2 * two_pq, 0))) / 2
