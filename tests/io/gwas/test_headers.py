"""Which column takes which role, for headers as consortia and biobanks publish them."""

import numpy as np
import pytest

from diggof.errors import InputError
from diggof.io.gwas.layouts import assign_roles
from diggof.io.gwas.metadata import Metadata, read_metadata
from diggof.sumstats.study import load_study
from support.gwas import make_panel, make_study, write_study

SITE = "chr pos ea oa"


def roles(header, build="GRCh37", **columns):
    names = header.split()
    return {role: names[column] for role, column in assign_roles(names, columns, "gwas.tsv", build)[1].items()}


@pytest.mark.parametrize(
    ("header", "columns", "expected"),
    [
        (f"{SITE} beta_BMI se_BMI p_value_BMI N_BMI", {}, "beta=beta_BMI p=p_value_BMI n=N_BMI"),
        (f"{SITE} inv_var_meta_beta inv_var_meta_p inv_var_het_p", {}, "beta=inv_var_meta_beta p=inv_var_meta_p"),
        (f"{SITE} beta p beta_AFR pval_AFR", {"suffix": "AFR"}, "beta=beta_AFR p=pval_AFR"),
        (
            f"{SITE} b se p N OR.x mlogp.x Neff.x",
            {"suffix": "x"},
            "odds_ratio=OR.x mlog10p=mlogp.x n=Neff.x p= beta= se=",
        ),
        (f"{SITE} beta_EUR p_EUR beta_AFR p_AFR af_EUR", {"p": "p_AFR"}, "beta=beta_AFR freq="),
        (f"{SITE} beta p beta_EUR p_EUR af_EUR", {"freq": "af_EUR"}, "beta=beta p=p freq=af_EUR"),
        (f"{SITE} beta p beta_EUR p_EUR af_EUR n_EUR", {}, "beta=beta p=p freq= n="),
        (f"{SITE} beta se P_meta P_het", {"p": "P_meta"}, "beta=beta se=se"),
        (
            f"{SITE} beta_meta beta_meta_hq neglog10_pval_meta neglog10_pval_meta_hq",
            {"suffix": "meta"},
            "beta=beta_meta",
        ),
        (f"{SITE} beta p EAF_UKB N_EUR", {}, "freq=EAF_UKB n=N_EUR"),
        (f"{SITE} beta p Freq_Tested_Allele_in_HRS", {}, "freq=Freq_Tested_Allele_in_HRS"),
        (f"{SITE} beta p Freq_SE AF_cases AF_1000G N_studies n_miss p_het", {}, "p=p freq= n="),
        (f"{SITE} OR P FRQ_A_9 FRQ_U_12 Nca Nco", {}, "freq=FRQ_U_12 n_cases=Nca n_controls=Nco"),
        (f"{SITE} beta p N Ncases Ncontrols eaf", {"n": None, "freq": None}, "n= n_cases= freq="),
        ("chr pos pos_b37 ea oa p", {}, "pos=pos_b37"),
        ("chr_hg19 BP_hg19 chr_hg38 BP_hg38 ea oa p", {}, "chrom=chr_hg19 pos=BP_hg19"),
        ("Chromosome GRCh37_position ea oa p", {}, "pos=GRCh37_position"),
        ("snp chr pos_hg38 ea oa p", {}, "id=snp pos="),
    ],
)
def test_roles(header, columns, expected):
    found, expected = roles(header, **columns), dict(pair.split("=") for pair in expected.split())
    assert {role: found.get(role, "") for role in expected} == expected


@pytest.mark.parametrize(
    ("header", "columns", "message"),
    [
        (f"{SITE} beta_EUR p_EUR beta_AFR p_AFR", {}, '"EUR", "AFR".*suffix'),
        (f"{SITE} LDL_beta LDL_p HDL_beta HDL_p", {}, '"LDL", "HDL".*suffix'),
        ("CHROM GENPOS ID ALLELE0 ALLELE1 BETA.Y1 LOG10P.Y1 BETA.Y2 LOG10P.Y2", {}, '"Y1", "Y2".*suffix'),
        (f"{SITE} beta_EUR p_EUR", {"suffix": "EAS"}, 'no column with the suffix "EAS"'),
        (f"{SITE} beta pvalue", {"p": "pvalu"}, 'Did you mean "pvalue"'),
        ("chr pos_hg38 ea oa p", {}, "chrom and pos on GRCh37"),
        ("chr pos ALLELE0 ALLELE1 beta p", {}, "effect_allele: NAME"),
    ],
)
def test_what_cannot_be_known_is_asked(header, columns, message):
    with pytest.raises(InputError, match=message):
        roles(header, **columns)


def test_a_missing_column_is_warned_of_unless_it_is_switched_off(tmp_path, caplog):
    path = write_study(tmp_path / "gwas.tsv", make_study(make_panel()).rename(columns={"n": "people"}))
    assert np.isnan(load_study(path, {"freq": None}).variants["freq"]).all()
    assert '`min_n_share` and `min_study_mac` are off. Passed over: "freq", "people"' in caplog.text
    assert "max_freq_gap" not in caplog.text


def test_an_empty_column_is_warned_of_as_a_missing_one(tmp_path, caplog):
    load_study(write_study(tmp_path / "gwas.tsv", make_study(make_panel()).assign(freq=np.nan)), {})
    assert "max_freq_gap" in caplog.text
    assert "min_n_share" not in caplog.text


def test_metadata_is_read_as_yaml(tmp_path, caplog):
    table, meta = tmp_path / "gwas.tsv", tmp_path / "gwas.tsv-meta.yaml"
    meta.write_text("{notes: 'genome_assembly: GRCh37', genome_assembly: GRCh38, coordinate_system: '0-based'}")
    assert read_metadata(table) == Metadata("GRCh38", 1)
    meta.write_text("genome_assembly: [")
    assert read_metadata(table) == Metadata()
    assert "gwas.tsv-meta.yaml line 1" in caplog.text
