import json
import shutil
import sys

import numpy as np
import pysam
import pytest
from statsmodels.stats.multitest import multipletests

from diggof.cli import main
from support.workflow import EXAMPLE, REPOSITORY, call, diggof, example_settings, run, table, write_config

PLANTED = set(table(EXAMPLE / "planted.tsv")["gene"])


def test_the_planted_genes_are_the_significant_ones_and_end_the_run(example_results):
    genes = table(example_results / "disease/genes.tsv")
    assert set(genes["gene"][genes["p_diggof"] < 0.05 / genes["p_diggof"].count()]) == PLANTED
    ending = (example_results.parent / "screen.txt").read_text().splitlines()[-20:]
    assert {line.split()[0] for line in ending if line.endswith(" *")} == PLANTED
    assert "report.html" in ending[-1]
    assert len((example_results.parent / "screen.txt").read_text().splitlines()) <= 50
    for name in ("qq", "manhattan"):
        assert (example_results / f"disease/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (example_results / f"disease/{name}.pdf").read_bytes().startswith(b"%PDF")


def test_every_gene_variant_and_person_has_a_row(example_results):
    def lines(name):
        return len((EXAMPLE / name).read_text().splitlines())

    genes, members = (table(example_results / "disease" / name) for name in ("genes.tsv", "members.tsv.gz"))
    assert " ".join(genes.columns[:10]) == "gene chrom start end n_variants n_tested top_variant status p_hc mlog10p_hc"
    assert len(genes) == lines("genes.bed")
    assert (genes["p_diggof"].notna() == (genes["status"] == "ok")).all()
    assert len(members) == genes["n_variants"].sum()
    assert len(table(example_results / "qc/variants.tsv.gz")) == lines("kg_eur.bim")
    assert len(table(example_results / "qc/samples.tsv")) == lines("kg_eur.fam")
    tested = genes.dropna(subset="p_bj")
    np.testing.assert_allclose(tested["q_bj"], multipletests(tested["p_bj"], method="fdr_bh")[1], rtol=2e-5)
    assert next(pysam.TabixFile(str(example_results / "disease/variants.tsv.gz")).fetch("22")).startswith("22\t")


def test_the_record_has_the_settings_versions_and_checksums(example_results):
    record = json.loads((example_results / "run.json").read_bytes())
    assert (record["config"]["pcs"], record["seed"], record["format_version"]) == (2, 0, 1)
    assert {"diggof", "numpy", "snakemake"} <= record["versions"].keys()
    assert [len(item["sha256"]) for item in record["inputs"]] == [64] * 5


def test_plain_snakemake_in_a_clone_gives_the_same_table_on_one_core_and_five_batches(example_results, tmp_path):
    clone = tmp_path / "a clone"
    for name in ("rules", "scripts", "envs", "config"):
        shutil.copytree(REPOSITORY / name, clone / name)
    shutil.copy(REPOSITORY / "Snakefile", clone)
    snakemake = [sys.executable, "-m", "snakemake", "disease/genes.tsv", "--configfile", "config/example.yaml"]
    outcome = call([*snakemake, "--cores", "1", "--config", "batches=5"], cwd=clone)
    assert outcome.code == 0, outcome.screen
    assert (clone / "results/disease/genes.tsv").read_bytes() == (example_results / "disease/genes.tsv").read_bytes()


def test_snakemakes_own_report_builds(example_results, tmp_path):
    outcome = diggof("run", example_results.parent / "config.yaml", "--report", tmp_path / "workflow.html")
    assert outcome.code == 0, outcome.screen
    assert "QQ plot" in (tmp_path / "workflow.html").read_text(encoding="utf-8")


def test_check_says_what_would_be_analysed(tmp_path, capsys):
    assert main(["check", str(write_config(tmp_path, **example_settings()))]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "379 people before QC (189 cases, 190 controls), adjusted for sex, age, 2 PCs" in said
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
def test_methods_stand_side_by_side_and_each_approximation_is_warned_of_once(tmp_path):
    (tmp_path / "own.py").write_text("def f(x, y):\n    return -y\n")
    tests = ["bj", "minp", "mhc", {"name": "own", "f": "own.py:f"}]
    settings = example_settings(tests=tests, methods=["auto", "loess", "independent"], chromosomes=[21])
    results = run(tmp_path, "--cores", "2", **settings)
    genes = table(results / "disease/genes.tsv")
    assert (genes["p_bj_independent"] < 1e-3).sum() > (genes["p_bj"] < 1e-3).sum()
    np.testing.assert_allclose(genes["p_own_independent"], genes["p_minp_independent"], rtol=1e-4)
    assert "p_mhc_loess" not in genes
    for text in ((results / "logs/check_inputs.log").read_text(), (results / "report.html").read_text()):
        assert text.count("hundreds of times off") == 1
