"""The LD between genes against simulation, and the regression against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import sparse

from diggof.findings import gene_ld as module
from diggof.findings.gene_ld import Block, GeneLD, gene_ld
from diggof.findings.regression import Regression


def linked_calls(n_variants, n_people, seed=0):
    """Each haplotype keeps its allele from one variant to the next with probability 0.9."""
    rng = np.random.default_rng(seed)
    return (np.cumsum(rng.random((n_variants, 2, n_people)) < 0.1, axis=0) % 2).sum(axis=1).astype(np.float32)[20:]


def ld_of(calls, members):
    middle = 1000.0 * np.array([rows.mean() for rows in members])
    return gene_ld(members, np.zeros(len(members), int), middle, calls.__getitem__)


@pytest.mark.parametrize("n_people", [400, 3000])
def test_genes_correlate_as_their_sums_of_squared_scores_do(n_people):
    calls = linked_calls(80, n_people)
    members = [np.arange(0, 12), np.arange(6, 20), np.arange(20, 26), np.arange(45, 60), np.arange(0, 12)]
    lag = np.abs(np.subtract.outer(np.arange(60), np.arange(60)))
    z = np.random.default_rng(1).multivariate_normal(np.zeros(60), 0.8**lag, 20_000)
    expected = np.corrcoef([np.square(z[:, rows]).sum(axis=1) for rows in members])
    (block,) = ld_of(calls, members).blocks
    assert block.corr == pytest.approx(expected[np.ix_(block.genes, block.genes)], abs=0.05)


def test_crowded_genes_of_any_size_give_valid_blocks(monkeypatch):
    monkeypatch.setattr(module, "_LARGEST_BLOCK", 90)
    rng, calls = np.random.default_rng(0), linked_calls(420, 60)
    calls[::7], calls[1::9, :30], calls[3] = 0, np.nan, np.nan
    members = [start + np.arange(rng.integers(1, 100)) for start in rng.integers(300, size=200)]
    ld = ld_of(calls, members)
    assert sorted(np.concatenate([block.genes for block in ld.blocks])) == list(range(200))
    assert max(len(block.genes) for block in ld.blocks) <= 90
    assert min(np.linalg.eigvalsh(block.corr)[0] for block in ld.blocks) > -1e-4


def chain(n, rho):
    corr = rho ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    return corr, GeneLD([Block(np.arange(n), corr.astype(np.float32), 1e5 * np.arange(n))], np.zeros(n))


def test_estimates_are_those_of_generalized_least_squares():
    rng, (corr, ld) = np.random.default_rng(0), chain(300, 0.7)
    scores, covariates = rng.normal(size=300), rng.normal(size=(300, 2))
    sets = np.vstack([rng.random((3, 300)) < 0.1, np.ones(300)]).astype(float)
    found = Regression(scores, np.column_stack([covariates, covariates[:, 0], np.zeros(300)]), np.ones(300), ld)
    *beta, of_all = found.test(sparse.csr_array(sets)).beta
    designs = [np.column_stack([member, np.ones(300), covariates]) for member in sets[:3]]
    fits = [sm.GLS(scores, design, 0.5 * corr + 0.5 * np.eye(300)).fit() for design in designs]
    assert beta == pytest.approx([fit.params[0] for fit in fits], abs=1e-5)
    assert np.isnan(of_all)


def test_errors_hold_when_neighbours_are_more_alike_than_their_ld_says():
    rng, (_, ld) = np.random.default_rng(0), chain(400, 0.3)
    truth = np.linalg.cholesky(0.5 * chain(400, 0.3)[0] + 0.5 * chain(400, 0.9)[0])
    runs, scattered = np.repeat(np.eye(20), 20, axis=1), np.tile(np.eye(20), 20)
    sets = sparse.csr_array(np.vstack([runs, scattered]))
    fits = [Regression(truth @ rng.normal(size=400), np.empty((400, 0)), np.ones(400), ld) for _ in range(15)]
    z = np.array([fit.test(sets).z for fit in fits])
    assert [z[:, :20].std(), z[:, 20:].std()] == pytest.approx([1, 1], abs=0.15)
