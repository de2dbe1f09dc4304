"""The cases of conditioning, imputed data and shared runs. Each NOTE.md gives the right result."""

import pandas as pd
import pytest

from diggof.io.conditioning import locate_conditions
from diggof.model.people import find_conditioned
from support.filesets import open_store
from support.forked import CASES, copy_case, run_config


def results_of(name, folder):
    return run_config(copy_case(name, folder) / "config.yaml")


def table(path, index):
    return pd.read_csv(path, sep="\t").set_index(index)


def test_bgen11_null_probability(tmp_path):
    dosages = open_store(tmp_path, CASES / "bgen11-null-probability" / "cohort.bgen").read([0, 1])
    assert dosages.sum(axis=1) == pytest.approx([8, 8], abs=0.01)


def test_pgen_external_index(tmp_path):
    assert open_store(tmp_path, CASES / "pgen-external-index" / "cohort.pgen").read([0, 1, 2]).shape == (3, 80)


def test_second_trait_drops_hit(tmp_path):
    config = copy_case("second-trait-drops-hit", tmp_path) / "config.yaml"
    results = run_config(config)
    assert table(results / "disease/genes.tsv", "gene").loc["G1", "p_diggof"] == pytest.approx(2e-4, rel=0.3)
    assert table(results / "bmi/members.tsv.gz", "id").loc["hit", "status"] == "Hardy-Weinberg"
    alone = copy_case("second-trait-drops-hit", tmp_path / "alone") / "config.yaml"
    alone.write_text(config.read_text().replace(", bmi", ""))
    for path in (run_config(alone) / "disease").glob("*.tsv*"):
        assert path.read_bytes() == (results / "disease" / path.name).read_bytes()


@pytest.mark.slow
def test_conditioned_variant_tested(tmp_path):
    results = results_of("conditioned-variant-tested", tmp_path)
    assert table(results / "y/members.tsv.gz", "id").loc["lead", "status"] == "explained by covariates"
    y, blanked = (table(results / trait / "genes.tsv", "gene") for trait in ("y", "y_blanked"))
    pd.testing.assert_frame_equal(y, blanked)
    assert y.loc["LEADGENE", "n_tested"] == 2
    # The note's 0.87 keeps the people with no call at `lead`, who now leave the model.
    assert y.loc["LEADGENE", "p_diggof"] > 0.8
    assert "missing lead" in set(table(results / "y/samples.tsv", "IID")["status"])


def test_conditioned_variant_uncalled(tmp_path):
    results = results_of("conditioned-variant-uncalled", tmp_path)
    assert table(results / "y/genes.tsv", "gene").loc["NEIGHBOUR", "p_diggof"] == pytest.approx(0.48, abs=0.05)
    assert "lead (180)" in (results / "run.json").read_text()


@pytest.mark.slow
def test_hwe_rounded_dosages(tmp_path):
    assert table(results_of("hwe-rounded-dosages", tmp_path) / "y/genes.tsv", "gene")["n_tested"].tolist() == [2]


@pytest.mark.slow
def test_tiny_dosage_hit(tmp_path):
    config = copy_case("tiny-dosage-hit", tmp_path) / "config.yaml"
    genes = table(run_config(config) / "level/genes.tsv", "gene")
    assert genes["p_diggof"].isna().all()
    assert "low imputation quality" in genes.loc["POORIMP", "status"]
    config.write_text(config.read_text() + "qc: {min_info: 0}\n")
    genes = table(run_config(config) / "level/genes.tsv", "gene")
    assert "less than one allele copy" in genes.loc["TINYDOSE", "status"]


def test_a_file_lists_the_variants_to_condition_on(tmp_path):
    variants = open_store(tmp_path, CASES / "conditioned-variant-tested" / "cohort.vcf").variants
    (tmp_path / "leads.txt").write_text("lead\n")
    expected = find_conditioned(["lead"], variants)
    for entries in (["leads.txt"], ["lead", "leads.txt"]):
        assert find_conditioned(locate_conditions(entries, tmp_path), variants) == expected
