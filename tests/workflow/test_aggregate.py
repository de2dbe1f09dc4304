"""Weights, the aggregate tests and the combination over masks, through the whole workflow."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.duration.hazard_regression import PHReg

from support import exome, forked
from support.workflow import table

pytestmark = pytest.mark.slow
TESTS = ["diggof", "burden", "skat", "skato", "acatv", "omnibus"]
MASKS = {"rare": {"max_maf": 0.005}, "all": {"max_maf": 0.5}, "none": {"max_maf": 1e-6}}


def cauchy(p):
    return stats.cauchy.sf(np.nanmean(stats.cauchy.isf(p), axis=1))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """LARGE acts on the trait through all its variants, and SMALL through its commonest one alone."""
    folder, calls = tmp_path_factory.mktemp("exome"), exome.minor(exome.gene_calls("SMALL"))
    lone = calls[[place for place in calls.sum(axis=1).argsort() if place % 5 < 3][-1]]
    settings = exome.write_exome(folder, {"y": exome.trait("LARGE", 18) + 0.13 * stats.zscore(lone)})
    return forked.run(folder, report=True, **settings, tests=TESTS, weights="beta", masks=MASKS, precision=0.3)


def test_the_omnibus_is_the_cauchy_combination_of_its_columns(results):
    genes = table(results / "y" / "genes.tsv").query("status == 'ok'")
    assert len(genes) == 6
    assert genes[[f"p_{test}" for test in TESTS]].notna().all(axis=None)
    assert genes["p_omnibus"].to_numpy() == pytest.approx(
        cauchy(genes[["p_diggof", "p_burden", "p_skat"]]), rel=0.01, abs=0
    )
    assert genes["diggof_member"].str.contains("[", regex=False).all()


def test_each_gene_gets_one_p_value_over_its_masks_and_a_threshold_counted_in_genes(results):
    p = table(results / "y" / "genes.tsv")["p_omnibus"].to_numpy().reshape(4, 3)[:3]
    combined = table(results / "y" / "genes_combined.tsv")
    assert list(combined) == ["gene", "n_masks", "best_mask", "p", "mlog10p", "q", "data"]
    assert list(zip(combined["gene"], combined["n_masks"], strict=True)) == [(g, 2) for g in exome.SIZES] + [
        ("EMPTY", 0)
    ]
    assert combined["p"][:3].to_numpy() == pytest.approx(cauchy(p), rel=0.01, abs=0)
    assert combined["q"][:3].to_numpy() == pytest.approx(stats.false_discovery_control(cauchy(p)), rel=0.01, abs=0)
    assert combined["best_mask"][:3].tolist() == [list(MASKS)[place] for place in np.nanargmin(p, axis=1)]
    entry = json.loads((results / "run.json").read_text())["traits"]["y"]["combined"]
    assert (entry["n_tested"], entry["threshold"], entry["n_significant"]) == (3, pytest.approx(0.05 / 3), 2)


def test_the_report_shows_which_gene_rests_on_one_variant(results):
    page = (results / "report.html").read_text(encoding="utf-8")
    cards = dict(re.findall(r'<details class="card gene" data-card="([^"]+)"(.*?)</details>', page, re.DOTALL))
    assert "rests on one variant" in cards["SMALL.all"]
    assert "rests on one variant" not in cards["LARGE.all"]
    assert "which is still significant" in cards["LARGE.all"]
    assert re.findall(r'number">([^<]+)</th>', cards["LARGE.all"])[:6] == [
        *("omnibus", "digGOF", "burden", "SKAT", "SKAT-O", "ACAT-V")
    ]
    for words in ("Beta(1, 25) density", "Lee S, Wu MC, Lin X (2012)", "Liu Y, Chen S", "Each gene over its masks"):
        assert words in page


def test_the_report_gives_the_burdens_effect_with_its_interval(results):
    row = table(results / "y" / "genes.tsv").set_index("gene").loc["LARGE.all"]
    effect, low, high = row["beta_burden"] + row["se_burden"] * stats.norm.ppf([0.5, 0.025, 0.975])
    words = f"{effect:.3g} (95% interval {low:.3g} to {high:.3g}). The gene has {row['n_carriers']:,.0f} carriers."
    assert words in (results / "report.html").read_text(encoding="utf-8")


def test_a_mixed_model_whose_kinships_explain_nothing_finds_what_regression_does(results, tmp_path):
    settings = exome.write_exome(tmp_path, {"y": pd.read_csv(results.parent / "people.csv")["y"].to_numpy()})
    pairs = "".join(f"P{k}\tP{k + 1}\t0.25\n" for k in range(1, 400, 2))
    (tmp_path / "pairs.kin0").write_text(f"#IID1\tIID2\tKINSHIP\n{pairs}")
    settings |= {"mixed_model": True, "qc": {"relatives_file": "pairs.kin0"}}
    mixed = forked.run(tmp_path, **settings, tests=TESTS, weights="beta", precision=0.3)
    columns = [f"mlog10p_{test}" for test in TESTS[1:]]
    found, direct = (table(run / "y" / "genes.tsv").set_index("gene")[columns] for run in (mixed, results))
    assert found.loc["LARGE"].tolist() == pytest.approx(direct.loc["LARGE.all"].tolist(), rel=0.05)


def test_the_burden_of_a_survival_trait_is_that_of_statsmodels(tmp_path):
    time, calls = np.exp(-exome.trait("LARGE", 18)), exome.minor(exome.gene_calls("LARGE"))
    settings = exome.write_exome(tmp_path, {"time": time, "died": np.ones(len(time), int)})
    settings |= {"traits": {"life": {"type": "survival", "time": "time", "event": "died"}}}
    settings |= {"rare": {"collapse_mac": 0, "saddlepoint": False}}
    found = forked.run(tmp_path, **settings, tests=TESTS, weights="beta", precision=0.3)
    row = table(found / "life" / "genes.tsv").set_index("gene").loc["LARGE"]
    burden = stats.beta.pdf(calls.mean(axis=1) / 2, 1, 25) @ calls
    wald = PHReg(time, np.column_stack([burden, exome.age()])).fit().tvalues[0]
    assert stats.norm.isf(row["p_burden"] / 2) == pytest.approx(wald, rel=0.02)
    assert row[[f"p_{test}" for test in TESTS]].notna().all()


def from_summary_statistics(folder, results, columns):
    """The same trait again, from the run's own table of variants and with its people as the panel."""
    variants = table(results / "y" / "variants.tsv.gz").assign(n=exome.N_PEOPLE)
    variants[["chrom", "pos", *columns]].to_csv(folder / "gwas.tsv", sep="\t", index=False)
    files = {"ld_panel": results.parent / "exome.bed", "genes": results.parent / "genes.bed"}
    matching = {"min_panel_mac": 1, "allow_selected": True}
    found = forked.run(
        folder, sumstats={"y": "gwas.tsv"}, **files, tests=TESTS, weights="beta", precision=0.3, matching=matching
    )
    return table(found / "y" / "genes.tsv").set_index("gene"), json.loads((found / "run.json").read_text())["warnings"]


def test_summary_statistics_give_the_burden_that_genotypes_do(results, tmp_path):
    genes, _ = from_summary_statistics(tmp_path, results, ["effect_allele", "other_allele", "z", "freq", "n"])
    direct = table(results / "y" / "genes.tsv").set_index("gene")
    for test in ("burden", "skat", "skato"):
        expected = [direct[f"mlog10p_{test}"][f"{gene}.all"] for gene in exome.SIZES]
        assert genes[f"mlog10p_{test}"][:3].tolist() == pytest.approx(expected, rel=0.1, abs=0.15)


def test_p_values_without_signs_give_no_burden_and_say_why(results, tmp_path):
    genes, warnings = from_summary_statistics(tmp_path, results, ["p"])
    assert genes[["p_burden", "p_skato"]].isna().all(axis=None)
    assert pd.notna(genes[["p_skat", "p_acatv", "p_omnibus"]][:3]).all(axis=None)
    assert "directions of effect, and none is known" in genes["note"]["LARGE"]
    assert any("omnibus goes without its burden" in warning for warning in warnings)
