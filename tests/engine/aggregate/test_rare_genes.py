"""Level and power on the rare variants of als_simulated. tests/benchmarks/rare_*.py run them at full size."""

import numpy as np
import pytest

from support.null_traits import rare_variants
from support.rare_genes import MaskedGene, RareGene, level_ratios, power_table, windows

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def genes(shared):
    return [MaskedGene(calls, 200_000) for calls in windows(rare_variants(shared / "data" / "als_simulated", 8000), 6)]


@pytest.mark.parametrize("trait", ["binary, 50% cases", "binary, 1% cases", "log-normal"])
def test_every_test_and_the_combined_p_keep_their_level(genes, trait):
    ratios = level_ratios(trait, genes, fits=10, shifts=4000)
    assert (ratios < [1.2, 1.5, 1.5]).all(axis=None), ratios
    assert (ratios[0.05] > 0.7).all(), ratios


def test_the_omnibus_is_near_the_best_test_and_gains_on_sparse_effects(shared):
    sets = windows(rare_variants(shared / "data" / "als_simulated", 25_000), 6)
    power = power_table([RareGene(calls) for calls in sets], 2000, np.random.default_rng(0))
    assert (power["omnibus"] > power.max(axis=1) - 0.1).all(), power
    assert ((power["omnibus"] - power["burden and SKAT"]).xs(0.05, level="share") > 0.1).all(), power
