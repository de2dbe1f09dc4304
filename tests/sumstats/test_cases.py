"""The tables in tests/cases, as other tools write them."""

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.stats import norm

from diggof.errors import InputError
from diggof.io.genotypes.readers import scan_variants
from diggof.store.genotypes import join_variants
from diggof.sumstats import status
from diggof.sumstats.match import match_study
from diggof.sumstats.study import load_study
from support.filesets import CALLS
from support.forked import CASES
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
        ("bolt-untested-rows", {"ok": 15, status.NO_STATISTIC: 5}),
        ("gemma-position-minus9", {"ok": 30}),
        ("gwas-vcf", {"ok": 206}),
        ("indel-pair-dropped", {"ok": 19}),
        ("neale-alleles-in-id", {"ok": 205, status.ALLELES_DIFFER: 2}),
        ("panukb-natural-log-p", {"ok": 206}),
        ("pgc-sample-size-ignored", {"ok": 154, status.SMALL_SAMPLE: 52}),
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


def test_suffixes_and_builds_choose_columns_and_null_switches_one_off(tmp_path, caplog):
    path = tmp_path / "gwas.tsv"
    row = {"chr": 1, "pos_hg19": 5, "pos_hg38": 9, "ea": "A", "oa": "G", "af_AFR": 0.2}
    pd.DataFrame([row | {"beta_EUR": 1, "p_EUR": 0.5, "beta_AFR": -1, "p_AFR": 0.01}]).to_csv(path, index=False)
    with pytest.raises(InputError, match=r'"EUR", "AFR".*suffix'):
        load_study(path, {}, "GRCh38")
    variant = load_study(path, {"suffix": "AFR", "freq": None}, "GRCh38").variants.iloc[0]
    assert (variant["pos"], variant["z"]) == pytest.approx((9, -norm.isf(0.005)))
    assert np.isnan(variant["freq"])
    assert "`min_n_share` and `min_study_mac` are off" in caplog.text
    assert "max_freq_gap" not in caplog.text
