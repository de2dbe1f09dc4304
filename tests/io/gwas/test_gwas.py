import gzip

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from diggof.errors import InputError
from diggof.io.gwas.table import GwasTable
from diggof.sumstats.study import load_study
from support.filesets import random_calls, run_tool, write_bed
from support.gwas import TOOLS, make_panel, make_study, write_study, z_of

PLAIN = "chrom pos effect_allele other_allele"


@pytest.fixture
def read(tmp_path):
    """Reads lines in which spaces stand for tabs."""

    def read_lines(*lines, **columns):
        path = tmp_path / "gwas.tsv"
        path.write_text("".join(line.replace(" ", "\t") + "\n" for line in lines), encoding="utf-8")
        return load_study(path, columns).variants

    return read_lines


@pytest.mark.parametrize("tool", TOOLS)
def test_each_tool_is_known_by_its_header(tmp_path, tool):
    study = make_study(make_panel())
    plain = write_study(tmp_path / "gwas.txt", study, tool)
    packed = tmp_path / "gwas.txt.gz"
    packed.write_bytes(gzip.compress(plain.read_bytes()))
    for path in (plain, packed):
        assert GwasTable(path, {}).layout.name == tool
        variants = load_study(path, {}).variants
        assert variants["z"].to_numpy() == pytest.approx(z_of(study), rel=1e-6)
        assert list(variants["id"]) == list(study["id"])
        assert list(variants["effect_allele"]) == list(study["effect_allele"])
        assert tool == "PLINK 1.9" or list(variants["other_allele"]) == list(study["other_allele"])
        assert tool == "METAL" or list(variants["pos"]) == list(study["pos"])


@pytest.mark.parametrize(
    ("tool", "options", "suffix"),
    [
        ("plink2", "--glm cols=+a1freq,+ax log10 --pheno-name Q --covar-name C", "Q.glm.linear"),
        ("plink2", "--glm --pheno-name Q --covar-name C", "Q.glm.linear"),
        ("plink2", "--glm --pheno-name B --covar-name C", "B.glm.logistic.hybrid"),
        ("plink1.9", "--linear --ci 0.95 --pheno-name Q --covar-name C", "assoc.linear"),
        ("plink1.9", "--logistic --pheno-name B --covar-name C", "assoc.logistic"),
        ("plink1.9", "--assoc --pheno-name B", "assoc"),
    ],
)
def test_real_plink_output_gives_the_scores_of_the_genotypes(tmp_path, tool, options, suffix):
    rng = np.random.default_rng(0)
    calls = random_calls(30, 600)
    calls[::2] = 2 - calls[::2]
    bed = write_bed(tmp_path / "cohort", calls)
    quantity = rng.normal(size=600)
    traits = {"Q": quantity, "B": 1 + (quantity > 0), "C": rng.normal(size=600)}
    table = tmp_path / "traits.txt"
    pd.DataFrame({"FID": 0, "IID": [f"P{i + 1}" for i in range(600)], **traits}).to_csv(table, sep=" ", index=False)
    covariates = ["--covar", table] if "covar" in options else []
    inputs = ["--bfile", bed.with_suffix(""), "--allow-no-sex", "--pheno", table, *covariates]
    run_tool(tool, *inputs, *options.split(), "--out", tmp_path / "out")
    variants = load_study(tmp_path / f"out.{suffix}", {}).variants
    expected = np.corrcoef(calls, traits["Q" if "name Q" in options else "B"])[-1, :-1] * np.sqrt(600)
    for_g = variants["z"] * np.where(variants["effect_allele"] == "G", 1, -1)
    assert set(variants["effect_allele"]) == {"A", "G"}
    assert for_g.to_numpy() == pytest.approx(expected, abs=0.25)


def test_gwas_ssf_has_its_own_missing_word_chromosomes_and_logs(read):
    variants = read(
        "chromosome base_pair_location effect_allele other_allele hazard_ratio standard_error neg_log_10_p_value",
        "23 5 A G 0.5 #NA 2",
        "25 6 A G 2 0.1 #NA",
        "1 7 A G #NA #NA #NA",
    )
    assert list(variants["chrom"]) == ["X", "MT", "1"]
    np.testing.assert_allclose(variants["z"], [-norm.isf(0.005), np.log(2) / 0.1, np.nan], rtol=1e-6)


def test_gwas_ssf_metadata_gives_the_build_and_the_first_position(tmp_path):
    study = make_study(make_panel())
    path = write_study(tmp_path / "GCST1.tsv.gz", study, "GWAS-SSF")
    (tmp_path / "GCST1.tsv.gz-meta.yaml").write_text("genome_assembly: GRCh38\ncoordinate_system: 0-based\n")
    loaded = load_study(path, {})
    assert loaded.build == "GRCh38"
    assert list(loaded.variants["pos"]) == list(study["pos"] + 1)


def test_plink2_keeps_additive_rows_and_marks_failed_fits(read):
    variants = read(
        "#CHROM POS ID REF ALT A1 TEST OBS_CT OR LOG(OR)_SE Z_STAT P ERRCODE",
        "25 1 a A G A ADD 9 2 1 0.69 0.49 .",
        "25 1 a A G A AGE 9 9 0.1 22 1e-99 .",
        "1 2 b A G,T T ADD 9 0.5 1 -0.69 0.49 .",
        "1 3 c A G G ADD 9 1e9 1 20 1e-90 UNFINISHED",
    )
    assert list(variants["id"]) == ["a", "b", "c"]
    assert list(variants["chrom"]) == ["X", "1", "1"]
    assert list(variants["other_allele"]) == ["G", "A", "A"]
    assert list(variants["failed"]) == [False, False, True]


def test_a_table_of_only_other_models_is_refused(read):
    with pytest.raises(InputError, match='no row whose TEST is ADD, only "DOM"'):
        read("CHR SNP BP A1 TEST NMISS BETA STAT P", "1 a 1 A DOM 9 1 1 0.3")


@pytest.mark.parametrize(("term", "warned"), [("DOMDEV", True), ("ADDxAGE", True), ("AGE", False)])
def test_additive_effects_beside_other_genotype_terms_are_reported(read, caplog, term, warned):
    read("CHR SNP BP A1 TEST NMISS BETA STAT P", "1 a 1 A ADD 9 1 1 0.3", f"1 a 1 A {term} 9 1 1 0.3")
    assert ("purely additive" in caplog.text) == warned


def test_chromosomes_written_as_decimals_are_understood(read):
    assert list(read(f"{PLAIN} p", "1.0 5.0 A G 0.3", "23.0 6.0 A G 0.3")["chrom"]) == ["1", "X"]


def test_regenie_failures_are_marked(read):
    variants = read(
        "CHROM GENPOS ID ALLELE0 ALLELE1 A1FREQ N TEST BETA SE CHISQ LOG10P EXTRA",
        "1 1 a A G 0.2 900 ADD -1 0.02 1834 400 NA",
        "1 2 b A G 0.2 900 ADD 1 1 -1 -1 TEST_FAIL",
    )
    assert list(variants["failed"]) == [False, True]
    assert variants["z"][0] == pytest.approx(-42.83, abs=0.005)


def test_saige_sample_size_is_cases_plus_controls(tmp_path):
    path = write_study(tmp_path / "saige.txt", make_study(make_panel()), "SAIGE")
    assert set(load_study(path, {}).variants["n"]) == {2000}


def test_metal_by_sample_size_has_a_z_and_positions_in_its_names(read):
    variants = read(
        "MarkerName Allele1 Allele2 Weight Zscore P-value Direction",
        "chr16:50756540:G:C c g 900.00 -1.960 0.05 --",
        "rs7 a t 800.00 1.960 0.05 ++",
    )
    assert variants["z"].to_numpy() == pytest.approx([-1.96, 1.96], abs=1e-3)
    assert list(zip(variants["chrom"], variants["pos"], variants["n"], strict=True)) == [
        ("16", 50756540, 900),
        ("0", 0, 800),
    ]


def test_bolt_falls_back_on_the_infinitesimal_model(read):
    variants = read(
        "SNP CHR BP GENPOS ALLELE1 ALLELE0 BETA SE P_LINREG P_BOLT_LMM_INF", "a 1 5 0.1 A G 1 0.5 0.5 5.0E-02"
    )
    assert variants["z"][0] == pytest.approx(1.96, abs=1e-3)


@pytest.mark.parametrize("alleles", ["A1 A2", "Allele1 Allele2", "ALLELE0 ALLELE1"])
def test_numbered_alleles_of_unknown_origin_must_be_named(read, alleles):
    lines = (f"SNP CHR BP {alleles} BETA SE P", "a 1 5 A G 1 1 0.32")
    with pytest.raises(InputError, match=r"not clear whether .* is the effect allele.*columns"):
        read(*lines)
    named = read(*lines, effect_allele=alleles.split()[1])
    assert (named["effect_allele"][0], named["other_allele"][0]) == ("G", "A")


@pytest.mark.parametrize(("columns", "expected"), [({}, ("G", "A")), ({"effect_allele": "REF"}, ("A", "G"))])
def test_alt_is_the_effect_allele_unless_another_is_named(read, columns, expected):
    variants = read("CHROM POS REF ALT P OR", "chr1 5 A G 0.5 1.2", **columns)
    assert (variants["effect_allele"][0], variants["other_allele"][0]) == expected


def test_named_columns_win_over_common_names(read):
    variants = read(
        "marker risk safe P strength size",
        "a A G 0.9 2 0.5",
        effect_allele="risk",
        mlog10p="strength",
        odds_ratio="size",
    )
    assert variants["z"][0] == pytest.approx(-norm.isf(0.005))


@pytest.mark.parametrize(
    ("lines", "columns", "message"),
    [
        (
            (f"{PLAIN} beta p", "1 5 A G 1 0.3", "1 6 A G 1 7.3"),
            {},
            r'line 3: column "p" holds "7.3".*mlog10p',
        ),
        ((f"{PLAIN} beta p", "1 5 A G one 0.3"), {}, r'line 2: column "beta" holds "one"'),
        ((f"{PLAIN} or p", "1 5 A G -0.2 0.3"), {}, "name it as beta"),
        ((f"{PLAIN} beta log10p", "1 5 A G 1 -3"), {}, "name it as log10p"),
        ((f"{PLAIN} beta p eaf", "1 5 A G 1 0.3 45"), {}, "frequency is between 0 and 1"),
        ((f"{PLAIN} beta p", "1 5 A G 1 0.3", "1 6 A G 1 0.3", "1 7 A"), {}, "line 4.*has 3 cells"),
        ((f"{PLAIN} beta p", "1 4000000000 A G 1 0.3"), {}, "No chromosome is that long"),
        ((f"{PLAIN} beta p",), {}, "no rows"),
        ((f"{PLAIN} beta", "1 5 A G 1"), {}, "no columns known as p"),
        (("beta se p", "1 1 0.3"), {}, "no columns known as id"),
        ((f"{PLAIN} p P", "1 5 A G 0.1 0.2"), {}, '"p" and "P" could each be p'),
        ((f"{PLAIN} p", "1 5 A G 0.1"), {"beta": "b_meta"}, 'no columns called "b_meta"'),
    ],
)
def test_faults_name_the_place_and_the_fix(read, lines, columns, message):
    with pytest.raises(InputError, match=f"gwas.tsv.*{message}"):
        read(*lines, **columns)


def test_joined_files_may_repeat_their_header(read):
    header = f"#{PLAIN} beta p"
    assert list(read(header, "1 5 A G 1 0.3", header, "2 6 A G 1 0.3")["chrom"]) == ["1", "2"]


def test_infinite_odds_ratios_keep_their_sign(read):
    variants = read(f"{PLAIN} OR SE P", "1 5 A G inf inf 0.05", "1 6 A G 0 -nan 0.05", "1 7 A G 2 inf NA")
    np.testing.assert_allclose(variants["z"], [1.96, -1.96, np.nan], atol=1e-3)


def test_a_spreadsheet_export_reads_like_the_plain_table(tmp_path):
    path = tmp_path / "export.csv"
    text = "Results of my GWAS\r\n\r\nCHR;BP;EA;NEA;BETA;P\r\nchr1;5;a;g;-0,5;1,0E-400\r\nchr1;6;c;t;0,5;0,05\r\n"
    path.write_text(text, encoding="utf-16", newline="")
    assert load_study(path, {}).variants["z"].to_numpy() == pytest.approx([-42.83, 1.96], abs=0.005)


def test_blocks_join_without_losing_or_mixing_rows(tmp_path):
    panel = make_panel(30_000, chrom=np.repeat(["2", "1", "X"], 10_000))
    panel.loc[29_999, "other_allele"] = "ATT"
    study = make_study(panel)
    path = write_study(tmp_path / "gwas.tsv", study)
    assert len(list(GwasTable(path, {}).blocks())) > 1
    variants = load_study(path, {}).variants
    for name in ("chrom", "pos", "id", "effect_allele", "other_allele"):
        assert variants[name].tolist() == study[name].tolist()
