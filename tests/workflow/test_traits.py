"""A survival trait and effect sizes, from the files to the tables and the report."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

from support.filesets import write_bed
from support.references import reference
from support.workflow import REPOSITORY, diggof, run, table, write_config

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
    results = run(tmp_path, **settings, **own, traits=SURVIVAL)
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


def test_check_finds_a_survival_trait_without_events(tmp_path):
    outcome = diggof("check", write_config(tmp_path, **cohort(tmp_path, died=0)[1], traits=SURVIVAL))
    assert outcome.code
    assert "no events" in outcome.last_line
