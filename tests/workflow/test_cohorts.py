"""Whole runs on public cohorts and on every format, against values from other software."""

import json

import numpy as np
import pandas as pd
import pytest

from diggof.scores.top_genes import load_details
from support.exports import CALL_FORMATS, GENES, simulate_cohort
from support.references import reference
from support.workflow import EXAMPLE, example_settings, run, table

NO_QC = {"variant_missing": 1, "sample_missing": 1, "min_maf": 0, "hwe_p": 0}
AS_THE_PAPER = {"qc": NO_QC, "pcs": 0, "batches": 1, "rare": {"collapse_mac": 0, "saddlepoint": False}}
slow = pytest.mark.slow


def as_one_set(folder, bed):
    ids = [line.split()[1] for line in bed.with_suffix(".bim").read_text().splitlines()]
    (folder / "set.txt").write_text("".join(f"all {name}\n" for name in ids))
    return {"genotypes": bed, "sets": "set.txt"}


def test_the_real_crohns_region(tmp_path, shared):
    data = shared / "data/crohn_5q31"
    settings = as_one_set(tmp_path, data / "crohn_5q31.bed") | AS_THE_PAPER
    results = run(tmp_path, "crohn/genes.tsv", **settings, samples=data / "samples.tsv", traits=["crohn"])
    (gene,) = table(results / "crohn/genes.tsv").itertuples()
    assert (gene.n_tested, gene.top_variant) == (103, "IGR2063b_1")
    assert table(results / "crohn/variants.tsv.gz")["z"].abs().max() == pytest.approx(4.6515, abs=1e-4)
    assert 5e-7 / 1.3 < gene.p_diggof < 5e-7 * 1.3


def test_asthma_scores_and_correlations_are_those_of_r(tmp_path, shared):
    data, expected = shared / "data/asthma", reference("asthma_scores").set_index("id")
    pd.read_csv(data / "samples.tsv", sep="\t").dropna(subset="bmi").to_csv(tmp_path / "people.csv", index=False)
    settings = as_one_set(tmp_path, data / "asthma.bed") | AS_THE_PAPER | {"samples": "people.csv"}
    traits = ["casecontrol", "bmi"]
    results = run(
        tmp_path, *(f"{t}/genes.tsv" for t in traits), **settings, traits=traits, covariates=["gender", "age"]
    )
    for trait in traits:
        found = table(results / trait / "variants.tsv.gz").set_index("id").loc[expected.index]
        assert found["effect_allele"].tolist() == expected["counted_allele"].tolist()
        np.testing.assert_allclose(found["z"], expected[f"z_{trait}"], atol=1e-5)
    (gene,) = load_details(results / "work/traits/casecontrol/details.npz")
    order = [gene.ids.index(name) for name in expected.index]
    np.testing.assert_allclose(gene.corr[order[1:], order[:-1]], expected["r_with_previous"][1:], atol=1e-5)


def als_settings(shared):
    data = shared / "data/als_simulated"
    return {
        "genotypes": data / "genotypes.vcf.gz",
        "samples": data / "samples.tsv.gz",
        "traits": ["pheno"],
        "covariates": ["sex", "PC1", "PC2"],
        "pcs": 0,
        "genes": shared / "data/gene_tables/ensembl105_excerpt.GRCh38.gtf.gz",
        "build": "GRCh38",
        "batches": 1,
    }


@slow
def test_als_scores_and_saddlepoints_are_those_of_spatest(tmp_path, shared):
    settings, expected = als_settings(shared), reference("als_scores").set_index("variant")
    people = pd.read_csv(settings["samples"], sep="\t")
    people[(people["pheno"] == 0) | (people["pheno"].cumsum() <= 500)].to_csv(tmp_path / "people.csv", index=False)

    def scores(saddlepoint):
        own = {"samples": "people.csv", "qc": NO_QC, "rare": {"saddlepoint": saddlepoint}, "tests": ["skat"]}
        found = table(run(tmp_path, "pheno/genes.tsv", **settings | own) / "pheno/variants.tsv.gz")
        keys = found[["chrom", "pos", "other_allele", "effect_allele"]].astype(str).agg(":".join, axis=1)
        return found.set_index(keys).loc[expected.index]

    np.testing.assert_allclose(scores(False)["z"], expected["z_normal"], atol=1e-5)
    np.testing.assert_allclose(scores(True)["p"], expected["p_saddlepoint"], rtol=0.01)


@slow
def test_all_the_exomes_run_with_a_high_impact_mask(tmp_path, shared):
    annotations = shared / "data/als_simulated/variants.tsv.gz"
    own = {"masks": {"high": {"where": {"HighImpact": 1}}}, "covariates": ["sex", "PC1", "PC2", "pop", "superPop"]}
    loose = {"variant_missing": 0.5, "sample_missing": 0.5}
    results = run(tmp_path, **als_settings(shared) | own, annotations=annotations, qc=loose)
    genes, members = (table(results / "pheno" / name) for name in ("genes.tsv", "members.tsv.gz"))
    assert len(genes) == 12
    assert len(members) == pd.read_csv(annotations, sep="\t")["HighImpact"].sum()
    assert genes.nsmallest(1, "p_diggof")["gene"].item() == "NEK1.high"
    assert "superPop" in str(json.loads((results / "run.json").read_bytes())["warnings"])


@slow
def test_formats_give_the_same_scores_on_x_too(tmp_path):
    cohort = simulate_cohort(tmp_path, 301, imputed=False)
    cohort.people.assign(y=np.arange(301) % 2).to_csv(tmp_path / "people.csv", index=False)
    (tmp_path / "genes.bed").write_text("".join(f"{c} {p - 1} {p + 900} {g}\n" for g, (c, p) in GENES.items()))
    settings = {"samples": "people.csv", "traits": ["y"], "genes": "genes.bed", "build": "GRCh38", "pcs": 0}
    found = []
    for name in ("pgen", "vcf_bgzip", "bgen_1.2"):  # tests/io shows that the other exports read as these do
        source = cohort.export(name, *CALL_FORMATS[name])
        scores = table(run(tmp_path, "y/genes.tsv", **settings, genotypes=source, batches=1) / "y/variants.tsv.gz")
        found.append(scores["z"].where(scores["effect_allele"] == "G", -scores["z"]))
        assert (scores["chrom"] == "X").sum() > 20
        np.testing.assert_allclose(found[-1], found[0], atol=1e-4, equal_nan=False)


@slow
def test_conditioning_on_a_planted_variant_removes_its_gene_alone(tmp_path):
    planted = table(EXAMPLE / "planted.tsv")
    settings = example_settings(condition_on=[planted["causal_variants"][0]], chromosomes=[21])
    genes = table(run(tmp_path, "disease/genes.tsv", **settings) / "disease/genes.tsv").set_index("gene")["p_diggof"]
    assert genes[planted["gene"][0]] > 0.01 > 1e-4 > genes[planted["gene"][1]]


@slow
@pytest.mark.parametrize("fit", ["joint", "decorrelated"])
def test_other_fits_count_their_collinear_variants_and_stay_calibrated(tmp_path, fit):
    settings = example_settings(fit=fit, traits=["age"], covariates=[], chromosomes=[22])
    results = run(tmp_path, "age/genes.tsv", **settings)
    genes, members = (table(results / "age" / name) for name in ("genes.tsv", "members.tsv.gz"))
    assert (
        genes["note"].str.contains("collinear").sum() == members[members["status"] == "collinear"]["gene"].nunique() > 0
    )
    assert 0.01 < (genes["p_diggof"].dropna() < 0.05).mean() < 0.1
