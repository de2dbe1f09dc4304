import json

import numpy as np
import pandas as pd
import pytest

from diggof import set_test
from diggof.io.genotypes.readers import scan_variants
from diggof.sumstats.selection import SELECTED_NOTE
from support.filesets import CALLS, random_calls, write_bed
from support.gwas import TOOLS, flip_strands, make_study, match, plink2_gwas, scramble, write_study
from support.workflow import EXAMPLE, diggof, run, table, write_config

PANEL = EXAMPLE / "kg_eur.bed"


def genes_of(results, trait):
    return table(results / trait / "genes.tsv").set_index("gene")


def test_a_run_orders_tiny_p_values_and_accounts_for_every_variant(tmp_path):
    calls = random_calls(60, 300)
    calls[31:33] = calls[30]
    panel = write_bed(tmp_path / "panel", calls)
    names = ["STRONG", "STRONGER", "HALF", "WRONG", "NULL", "ABSENT"]
    (tmp_path / "genes.bed").write_text(
        "".join(f"1\t{10_000 * i}\t{10_000 * (i + 1)}\t{name}\n" for i, name in enumerate(names))
    )
    z = np.random.default_rng(0).normal(size=60)
    z[30:33] = [5, -5, 5]
    study = make_study(scan_variants(panel, CALLS, None).assign(freq=calls.mean(axis=1) / 2), z)
    study = study.drop(columns="se").astype({"p": object, "other_allele": object})
    study.loc[[0, 10], "p"] = ["1e-400", "1e-450"]
    study.loc[[*range(20, 25), *range(50, 60)], "other_allele"] = "C"
    write_study(tmp_path / "gwas.tsv.gz", study)

    results = run(tmp_path, sumstats={"t": "gwas.tsv.gz"}, ld_panel=panel, genes="genes.bed", batches=1)

    genes = genes_of(results, "t")
    for test in ("hc", "diggof"):
        assert genes[f"mlog10p_{test}"][:2].tolist() == pytest.approx([399, 449], rel=0.04)
    for test in ("hc", "bj", "diggof"):  # so far out, even the chance LD of this panel lowers BJ's height
        assert 300 < genes[f"mlog10p_{test}"]["STRONG"] < genes[f"mlog10p_{test}"]["STRONGER"]
        direct = set_test(z[40:50], np.corrcoef(calls[40:50]), test).pvalue
        assert 1 / 1.5 < genes[f"p_{test}"]["NULL"] / direct < 1.5  # two simulations, each to 10%
    assert genes["share_matched"].tolist() == [1, 1, 0.5, 1, 1, 0]
    assert genes["n_tested"].tolist() == [10, 10, 5, 10, 10, 0]
    assert "alleles differ" in genes["status"]["ABSENT"]
    assert list(genes.index[genes["note"].str.contains("contradicts", na=False)]) == ["WRONG"]
    assert "rs32" in genes["note"]["WRONG"]
    assert table(results / "t/matching.tsv.gz")["status"].value_counts().tolist() == [45, 15]
    assert abs(table(results / "t/variants.tsv.gz")["z"][0]) == pytest.approx(42.83, abs=0.005)


@pytest.mark.slow
def test_plink2_results_agree_with_the_genotypes_on_any_allele_and_strand(tmp_path):
    gwas, study, from_genotypes = plink2_gwas(tmp_path, PANEL, "--chr", "22")
    write_study(tmp_path / "scrambled.txt", scramble(study), "regenie")
    common = {"genes": EXAMPLE / "genes.bed", "chromosomes": ["22"], "batches": 1}
    uncollapsed = from_genotypes | {"rare": {"collapse_mac": 0}}  # as summary statistics must be
    expected = genes_of(run(tmp_path / "genotypes", "y/genes.tsv", **uncollapsed, **common), "y")
    results = run(
        tmp_path,
        "y/genes.tsv",
        "scrambled/genes.tsv",
        sumstats={"y": gwas, "scrambled": "scrambled.txt"},
        ld_panel=PANEL,
        **common,
    )
    genes = genes_of(results, "y")
    assert genes["p_diggof"].count() > 200
    for test in ("hc", "bj", "diggof"):
        assert genes[f"mlog10p_{test}"].corr(expected[f"mlog10p_{test}"]) > 0.99
    pd.testing.assert_frame_equal(genes_of(results, "scrambled"), genes, check_exact=True)


@pytest.mark.slow
def test_plink2_results_match_alike_in_every_layout_and_on_the_other_strand(tmp_path):
    _, study, _ = plink2_gwas(tmp_path, PANEL, "--chr", "22")
    panel = scan_variants(PANEL, CALLS, None)
    expected = match(tmp_path, study, panel).drop(columns=["freq", "alleles"])
    assert (expected["status"] == "ok").all()
    for tool in TOOLS:
        found = match(tmp_path, study, panel, tool=tool)
        unwritten = [name for name in ("beta", "se", "n", "study_freq") if found[name].isna().all()]
        pd.testing.assert_frame_equal(found[expected.columns].drop(columns=unwritten), expected.drop(columns=unwritten))
    flipped = match(tmp_path, flip_strands(study, np.ones(len(study), bool)), panel)
    pd.testing.assert_frame_equal(flipped[expected.columns], expected)


@pytest.mark.slow
def test_crohn_hits_run_only_on_request_and_carry_the_warning(tmp_path, shared):
    data = shared / "data"
    settings = {
        "sumstats": {"crohn": data / "crohn_sumstats/ukbb_crohn.tsv.gz"},
        "ld_panel": [data / f"ibd_regions/{gene}.bed" for gene in ("NOD2", "IL23R")],
        "genes": data / "gene_tables/NCBI38.gene.loc",
        "build": "GRCh38",
        "batches": 1,
    }
    for command in ("check", "run"):
        refusal = diggof(command, write_config(tmp_path, **settings))
        assert refusal.code != 0
        assert "filtered by p-value" in refusal.last_line

    results = run(tmp_path, **settings, matching={"allow_selected": True})

    assert (table(results / "crohn/matching.tsv.gz")["alleles"] != "unmatched").sum() == 411
    hits = genes_of(results, "crohn").loc[["NOD2", "IL23R"]]
    assert (hits[["p_hc", "p_bj", "p_diggof"]] < 2.5e-6).all(axis=None)
    assert hits["note"].str.startswith(SELECTED_NOTE).all()
    assert "filtered by p-value" in str(json.loads((results / "run.json").read_bytes())["warnings"])
    assert "filtered by p-value" in (results / "report.html").read_text(encoding="utf-8")
