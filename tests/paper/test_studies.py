from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import diggof
from diggof.engine.transform import apply_fit
from diggof.io.npz import save
from diggof.io.tables.tsv import read_table
from diggof.paper.figures.calibration import calibration, gene_pvalues, quantiles
from diggof.paper.figures.drawing import draw
from diggof.paper.figures.plots import FIGURES, OUTPUTS, study_of
from diggof.paper.studies import correlations, theory
from diggof.paper.studies.catalogue import run_batch, studies
from diggof.paper.studies.effort import effort
from diggof.paper.studies.survival import survival
from diggof.paper.studies.tables import write_numbers
from diggof.report.genes import GeneResults

QUICK = effort(quick=True)


def test_every_study_is_shown_and_every_output_has_its_study():
    assert {study_of(name) for names in OUTPUTS.values() for name in names} == set(studies(QUICK, 0))


def test_the_number_of_batches_changes_no_table(tmp_path):
    def numbers(batches):
        shared = replace(QUICK, batches=batches, null_draws=1000, thresholds=2)
        paths = [tmp_path / f"{batch}.npz" for batch in range(batches)]
        for batch, path in enumerate(paths):
            save(path, **run_batch(["survival"], batch, shared, 0))
        write_numbers(paths, {"survival_functions": tmp_path / "numbers.tsv"})
        return read_table(tmp_path / "numbers.tsv")

    table = numbers(1)
    pd.testing.assert_frame_equal(numbers(4), table)
    assert set(table["data"]) == {"simulated"}
    figure = draw(FIGURES["survival_functions"], table)
    assert [len(axes.lines) for axes in figure.axes] == [4] * 6
    assert "simulated data" in [text.get_text() for text in figure.texts]


def test_simulated_survival_is_theorem_1_under_equal_correlation():
    table = survival("", correlations.equal(20, 0.5), "bj", ["exact"], QUICK, np.random.default_rng(0))
    exact = table[table["method"] == "exact"]
    assert exact["p"].min() < 0.02
    assert (exact["relative_error"].abs() < 3.5 * exact["simulation_rel_se"]).all()


def test_the_bivariate_formulas_are_the_means_of_the_fits():
    surfaces = theory.bivariate_surfaces().set_index(["a", "rho", "panel"])["snr"]
    for a, rho in [(-1, 0.5), (0.25, -0.9), (1, 0.3)]:
        corr = correlations.equal(2, rho)
        marginal = corr @ [a, 1]
        expected = [
            marginal[1],
            apply_fit(marginal, corr, "joint")[0][1],
            marginal.sum() / np.sqrt(corr.sum()),
        ]
        assert [surfaces[a, rho, name] for name in ("marginal", "joint", "sum")] == pytest.approx(expected)


def test_the_bandwidths_run_from_decorrelation_to_innovation():
    ends = theory.snr_by_position().groupby(["panel", "transform"])["snr"].max()
    for panel, curve in theory.snr_by_bandwidth().groupby("panel"):
        assert curve["largest_snr"].iloc[[0, -1]].tolist() == pytest.approx(ends[panel].tolist())


def test_p_values_on_a_boundary_have_the_level_as_their_p_value():
    boundary = theory.boundaries("", {"bj": "bj"}).set_index("rank")["boundary"]
    p = np.concatenate([np.full(7, boundary[7]), np.full(93, 0.9)])
    z = stats.norm.isf(p / 2)
    assert diggof.set_test(z, np.eye(100), "bj", method="independent").pvalue == pytest.approx(0.05, rel=1e-3)


def test_calibration_counts_neither_planted_genes_nor_those_of_one_variant():
    p = np.concatenate([[1e-9, 1e-12], (np.arange(1000) + 0.5) / 1000])
    names = ["SIM_PLANTED_DENSE_1", "LONE", *map(str, range(1000))]
    genes = pd.DataFrame({"gene": names, "status": "ok", "n_variants": [5, 1, *[2] * 1000], "mlog10p_hc": -np.log10(p)})
    pvalues = gene_pvalues({"paper": GeneResults("trait", genes, ["hc"], ["auto"], 0.05, True)})
    row = calibration(pvalues).iloc[0]
    assert row[["genes", "share_below_0.05", "significant", "planted_significant"]].tolist() == [
        1000,
        0.05,
        0,
        1,
    ]
    assert (row["planted_ranks"], row["inflation"]) == ("1", pytest.approx(1, abs=1e-3))
    points = quantiles(pvalues)
    assert 10 ** -points["expected"].to_numpy() == pytest.approx(10 ** -points["mlog10p"].to_numpy(), abs=1e-3)
