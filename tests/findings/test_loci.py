import numpy as np
import pandas as pd
import pytest

from diggof.findings.given_panel import condition_scores
from diggof.findings.loci import join_loci


def loci(*rows):
    return join_loci(pd.DataFrame(rows, columns=["name", "marker", "rank", "pos"])).tolist()


def test_top_variants_within_a_megabase_chain_into_loci_in_genome_order():
    places = [(1, 500), (0, 3_000_002), (0, 1), (0, 2_000_001), (0, 1_000_001)]
    assert loci(*((f"G{k}", k, *place) for k, place in enumerate(places))) == [3, 2, 1, 1, 1]


def test_the_masks_of_a_long_gene_stay_in_one_locus():
    assert loci(("A", 0, 0, 100), ("A", 1, 0, 2_000_000), ("B", 2, 0, 2_500_000), ("C", 3, 0, 9**8)) == [1, 1, 1, 2]


def test_sets_with_no_position_are_joined_by_a_shared_top_variant_alone():
    assert loci(("A", 0, 0, 0), ("B", 1, 0, 0), ("C", 0, 0, 0), ("D", 2, 1, 5)) == [2, 3, 2, 1]


def unit_rows(values):
    centred = values - values.mean(axis=1, keepdims=True)
    return centred / np.linalg.norm(centred, axis=1, keepdims=True)


def linked(rng, n):
    """Four variants and then the lead. The first is all but the same as the lead."""
    lead, own = rng.normal(size=n), rng.normal(size=(4, n))
    return np.vstack([own + np.array([[9], [1.5], [-1], [0]]) * lead, lead])


def test_with_exact_ld_scores_are_those_of_the_residual_genotypes():
    rng = np.random.default_rng(0)
    calls, y = unit_rows(linked(rng, 200)), rng.normal(size=200)
    found = condition_scores(calls @ y, calls @ calls.T, np.full(5, np.nan), np.inf)
    left = unit_rows(calls[1:4] - np.outer(calls[1:4] @ calls[4], calls[4]))
    assert found.kept.tolist() == [1, 2, 3]
    assert found.z == pytest.approx(left @ y)
    assert found.corr == pytest.approx(left @ left.T)


def test_a_panels_error_is_allowed_for():
    rng = np.random.default_rng(0)
    truth = np.corrcoef(linked(rng, 100_000))
    draws = rng.multivariate_normal(20 * truth[-1], truth, 500)
    panels = [np.corrcoef(linked(rng, 400)) for _ in draws]

    def spread(panel_size):
        z = [condition_scores(*pair, np.full(5, np.nan), panel_size).z for pair in zip(draws, panels, strict=True)]
        return np.sqrt(np.mean(np.square(z), axis=0))

    assert spread(np.inf).min() > 1.1
    assert spread(400).max() == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize("n", [[1000, 500, 700, 1000, 1000], [1000, 1000, 1000, 500, 600]])
def test_variants_typed_in_fewer_people_are_no_further_signal(n):
    rng, n = np.random.default_rng(0), np.array(n, float)
    truth, z = np.corrcoef(linked(rng, 100_000)), []
    for _ in range(300):
        calls = linked(rng, 1000)
        y = 0.3 * calls[-1] + rng.normal(size=1000)
        scores = [np.corrcoef(row[:k], y[:k])[0, 1] * np.sqrt(k) for row, k in zip(calls, n.astype(int), strict=True)]
        z.append(condition_scores(np.array(scores), truth, n, np.inf).z)
    assert np.sqrt(np.mean(np.square(z), axis=0)) == pytest.approx(1, abs=0.15)
