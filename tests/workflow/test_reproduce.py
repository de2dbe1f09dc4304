import sys

import pytest
from scipy import stats

from diggof.paper.cohorts.stand_ins import PLANTED
from diggof.paper.figures.plots import FIGURES
from support.workflow import REPOSITORY, call, diggof, table

pytestmark = pytest.mark.slow


def reproduce(study, folder):
    outcome = diggof("reproduce", study, folder, "--quick", "--cores", "2")
    assert outcome.code == 0, outcome.screen
    assert "simulated" in outcome.last_line
    return folder / "results"


def assert_lints(snakefile, config):
    command = ["--lint", "--snakefile", REPOSITORY / "rules" / snakefile, "--configfile", config]
    outcome = call([sys.executable, "-m", "snakemake", *command], cwd=config.parent)
    assert outcome.code == 0, outcome.screen


def cohort_calibration(results):
    """The table of calibration, once the cohort's other outputs are seen to be there and labelled."""
    for name in ("genes", "paper_qq", "null_distributions", "calibration"):
        assert set(table(results / f"{name}.tsv")["data"]) == {"simulated"}
    for name in ("paper_qq", "null_distributions"):
        assert (results / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    genes = table(results / "genes.tsv")
    assert set(genes.nsmallest(len(PLANTED), "p_diggof")["gene"]) == set(PLANTED)
    return table(results / "calibration.tsv").set_index(["settings", "test", "method"]).sort_index()


def test_crohns_planted_genes_lead_and_ignoring_ld_inflates_bj(tmp_path):
    folder = tmp_path / "a folder"
    bj = cohort_calibration(reproduce("crohn", folder) / "crohn").loc["paper settings", "bj"]
    rejected = (bj["share_below_0.01"] * bj["genes"]).round()
    assert rejected["independent"] > stats.binom.ppf(0.99, bj["genes"]["auto"], 0.01) >= rejected["auto"]
    assert_lints("paper_stand_in.smk", folder / "reproduce_crohn.yaml")
    assert_lints("paper_analysis.smk", folder / "simulated_crohn.yaml")


def test_als_runs_with_the_papers_settings_and_with_the_safeguards(tmp_path):
    results = reproduce("als", tmp_path)
    assert set(cohort_calibration(results / "als").index.unique("settings")) == {
        "paper settings",
        "default settings",
    }
    paper, default = (table(run / "als" / "genes.tsv") for run in (results, results / "safeguards"))
    assert default["n_tested"].sum() < 0.8 * paper["n_tested"].sum()


def test_the_tables_have_every_cell_of_the_papers(tmp_path):
    results = reproduce("tables", tmp_path)
    for name, cells in [("gaussian", 63), ("genotypes", 60)]:
        rates = table(results / f"type1_error_{name}.tsv")
        assert (len(rates.dropna()), set(rates["data"])) == (cells, {"simulated"})
        assert rates.loc[rates["level"] == 0.05, "auto"].mean() == pytest.approx(0.05, abs=0.02)
    assert_lints("paper_studies.smk", tmp_path / "reproduce_tables.yaml")


def test_every_figure_has_its_numbers(tmp_path):
    results = reproduce("figures", tmp_path)
    for name, plot in FIGURES.items():
        numbers = table(results / f"{name}.tsv")
        assert numbers[[plot.x, plot.y, plot.colour]].notna().all(axis=None)
        assert ("data" in numbers) == plot.simulated
        assert (results / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    power = table(results / "power_fits.tsv").groupby("fit")["power"].mean()
    assert power["marginal"] > power["decorrelated"] > power["joint"]


def test_a_dry_run_plans_the_simulation_and_writes_no_data(tmp_path):
    outcome = diggof("reproduce", "crohn", tmp_path, "--dry-run")
    assert outcome.code == 0, outcome.screen
    assert "simulate_chromosome" in outcome.screen
    assert not list(tmp_path.rglob("*.bed"))
