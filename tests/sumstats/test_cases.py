"""The tables in tests/cases, as other tools write them."""

import numpy as np
import pandas as pd
import pytest
import yaml

from diggof.io.genotypes.readers import scan_variants
from diggof.store.genotypes import join_variants
from diggof.sumstats.match import match_study
from diggof.sumstats.status import MatchStatus
from diggof.sumstats.study import load_study
from support.filesets import CALLS
from support.forked import CASES, copy_case, run_config
from support.gwas import default_matching, make_panel, make_study, match, scramble


def matched(case):
    config = yaml.safe_load((CASES / case / "config.yaml").read_text())
    (source,) = config["sumstats"].values()
    source = source if isinstance(source, dict) else {"file": source}
    study = load_study(CASES / case / source["file"], source.get("columns", {}))
    panel = join_variants([scan_variants(CASES / case / config["ld_panel"], CALLS, "GRCh37")])
    return match_study(study, panel, default_matching()).variants


@pytest.mark.parametrize(
    ("case", "counts"),
    [
        ("bolt-untested-rows", {"ok": 15, MatchStatus.NO_STATISTIC: 5}),
        ("gemma-position-minus9", {"ok": 30}),
        ("gwas-vcf", {"ok": 206}),
        ("indel-pair-dropped", {"ok": 19}),
        ("neale-alleles-in-id", {"ok": 205, MatchStatus.ALLELES_DIFFER: 2}),
        ("panukb-natural-log-p", {"ok": 206}),
        ("pgc-sample-size-ignored", {"ok": 154, MatchStatus.SMALL_SAMPLE: 52}),
        ("regenie-no-split", {"ok": 206}),
    ],
)
def test_each_case_keeps_the_right_rows_with_the_scores_of_their_effects(case, counts):
    variants = matched(case)
    assert variants["status"].value_counts().to_dict() == counts
    kept = variants[variants["status"] == "ok"]
    np.testing.assert_allclose(kept["z"], kept["beta"] / kept["se"], atol=0.05)


def test_a_deletion_and_an_insertion_at_one_place_keep_their_own_scores():
    pair = matched("indel-pair-dropped").query("pos == 27945000")
    assert dict(zip(pair["other_allele"], pair["z"], strict=True)) == pytest.approx({"CT": 7, "C": 0.5}, abs=0.01)


def test_regenie_without_split_tests_allele1():
    study = load_study(CASES / "regenie-no-split/gwas.regenie", {}).variants.set_index("id")
    assert study.loc["rs6003598", "z"] == pytest.approx(6.58, abs=0.01)


def test_effects_and_frequencies_follow_the_panels_allele(tmp_path):
    panel = make_panel()
    study = make_study(panel)
    variants = match(tmp_path, scramble(study), panel)
    np.testing.assert_allclose(variants[["beta", "se", "n", "study_freq"]], study[["beta", "se", "n", "freq"]], 1e-5)


def test_neale_rows_of_another_allele_do_not_take_the_panels_snp():
    variants = matched("neale-alleles-in-id").set_index("id")
    assert set(variants.loc[["21:27871309:C:G", "21:30540464:C:A"], "status"]) == {MatchStatus.ALLELES_DIFFER}
    assert variants.loc["21:30540464:C:T", "z"] == pytest.approx(8.29, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "sizes", "column", "pvalues"),
    [
        ("bolt-untested-rows", {"G1": 15}, "p_hc", {"G1": 0.0069}),
        ("neale-alleles-in-id", {"CYYR1": 16, "C21orf7": 17}, "p_diggof", {"CYYR1": 0.23, "C21orf7": 3.0e-15}),
        ("panukb-natural-log-p", {}, "p_diggof", {"APP": 0.040, "BCR": 0.29, "CYYR1": 0.23}),
        ("pgc-sample-size-ignored", {"APP": 27, "JAM2": 4}, "p_diggof", {"JAM2": 0.12}),
        ("regenie-no-split", {}, "p_diggof", {"BCR": 7.0e-09}),
    ],
)
def test_the_workflow_gives_each_cases_genes(tmp_path, case, sizes, column, pvalues):
    (path,) = run_config(copy_case(case, tmp_path) / "config.yaml").glob("*/genes.tsv")
    genes = pd.read_csv(path, sep="\t", index_col="gene")
    assert genes.loc[list(sizes), "n_tested"].to_dict() == sizes
    assert genes.loc[list(pvalues), column].to_dict() == pytest.approx(pvalues, rel=0.3, abs=0)
