"""A survival trait and effect sizes, from the files to the tables and the report."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

from support.filesets import write_bed
from support.forked import command, run
from support.null_traits import expression
from support.references import reference
from support.workflow import REPOSITORY, table, write_config

pytestmark = pytest.mark.slow

SURVIVAL = {"os": {"type": "survival", "time": "months", "event": "died"}}


def cohort(folder, **changes):
    people = pd.read_csv(REPOSITORY / "tests/reference/cox_cohort.tsv.gz", sep="\t")
    people.insert(0, "IID", [f"P{k + 1}" for k in range(len(people))])
    people.assign(**changes).to_csv(folder / "people.csv", index=False)
    (folder / "genes.bed").write_text("1 0 10000 GENE\n")
    files = {"genotypes": write_bed(folder / "calls", people.filter(regex=r"g\d").T), "genes": "genes.bed"}
    return people, files | {"samples": "people.csv", "covariates": ["age", "site"], "pcs": 0, "qc": {"hwe_p": 0}}


def test_a_survival_trait_gets_the_scores_of_coxph_and_effects(tmp_path):
    people, settings = cohort(tmp_path)
    own = {"tests": ["diggof", "burden"], "weights": "flat", "rare": {"saddlepoint": False, "collapse_mac": 0}}
    results = run(tmp_path, **settings, **own, traits=SURVIVAL, report=True)
    variants, gene = table(results / "os/variants.tsv.gz"), table(results / "os/genes.tsv").iloc[0]
    calls = people.filter(regex=r"g\d")
    np.testing.assert_allclose(variants["z"], reference("cox_scores")["z"].dropna(), atol=1e-4)
    assert variants["mac"].tolist() == np.minimum(calls.sum(), 800 - calls.sum()).tolist()
    assert (variants["n"] == 400).all()
    assert abs(variants["beta"][4] - 0.4) < 2 * variants["se"][4]
    minor = np.where(calls.sum() > 400, 2 - calls, calls)
    assert gene["n_carriers"] == minor.any(axis=1).sum()
    terms = np.c_[minor.sum(axis=1), people["age"], people["site"] == "b", people["site"] == "c"]
    expected = PHReg(people["months"], terms, people["died"]).fit()
    assert [gene["beta_burden"], gene["se_burden"]] == pytest.approx([expected.params[0], expected.bse[0]], rel=0.05)
    page = (results / "report.html").read_text(encoding="utf-8")
    assert "Cox regression" in page
    assert f"{people['died'].sum()} events" in page


def test_real_skewed_expression_traits_run_and_their_permuted_copies_find_nothing(tmp_path, shared):
    data = shared / "data/geuvadis_chr22"
    levels = expression(data)
    skewed = levels[levels.skew().nlargest(60).index[::20]].set_axis(["a", "b", "c"], axis=1)
    skewed.join(skewed.sample(frac=1, random_state=0).set_axis(skewed.index).add_suffix("_permuted")).to_csv(
        tmp_path / "people.csv", index_label="IID"
    )
    (tmp_path / "genes.bed").write_text(
        "".join(f"22 {at} {at + 5000} W{at}\n" for at in range(20_000_000, 50_000_000, 100_000))
    )
    traits = [f"{name}{suffix}" for suffix in ("", "_permuted") for name in skewed]
    files = {"genotypes": data / "geuvadis.bed", "samples": "people.csv", "genes": "genes.bed"}
    results = run(tmp_path, **files, traits=traits, pcs=0, batches=1, qc={"relatives": "skip"})
    p = np.array([table(results / name / "genes.tsv")["p_diggof"].dropna() for name in traits])
    assert p.shape[1] > 250
    assert 0.5 < np.mean(p[3:] < 0.05) / 0.05 < 1.5
    assert p[3:].min() > 0.05 / p[3:].size


def test_check_finds_a_survival_trait_without_events(tmp_path):
    outcome = command("check", write_config(tmp_path, **cohort(tmp_path, died=0)[1], traits=SURVIVAL))
    assert outcome.code
    assert "no events" in outcome.last_line
