"""From genotypes to p-values with Beta(1, 25) weights and no safeguards, against the R package SKAT."""

from pathlib import Path

import pandas as pd
import pytest

from diggof.results import pvalues
from diggof.scores.record_file import TraitFacts
from support import exome
from support.filesets import open_store, write_bed
from support.models import fitted_cohort, gene_records_of

TESTS = {name: name for name in ("burden", "skat", "skato")}


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """R's p-values, and ours in the columns p_TEST."""
    table, rows = pd.read_csv(Path(__file__).parents[2] / "reference" / "skat.tsv", sep="\t"), []
    testing = pvalues.Testing({"auto": TESTS}, "marginal", 2, 0.1, 0, 0.05)
    for gene, numbers in table.groupby("gene", sort=False)["trait"]:
        folder = tmp_path_factory.mktemp(gene)
        store = open_store(folder, write_bed(folder / gene, exome.gene_calls(gene)))
        kinds = ("continuous", "binary")
        cohorts = [fitted_cohort(store, exome.trait(gene, k), kinds[k % 2], {"age": exome.age()}) for k in numbers]
        records = gene_records_of(cohorts, beta=(1, 25), burden=True)
        rows += [pvalues.gene_result(record, testing, TraitFacts(1)).row for record in records]
    return table.join(pd.DataFrame(rows))


@pytest.mark.parametrize(("test", "tolerance"), [("burden", 0.03), ("skat", 0.05), ("skato", 0.2)])
def test_p_values_agree_with_r_down_to_1e_8(compared, test, tolerance):
    expected = compared.get(f"{test}_close", compared[test]).fillna(compared[test])
    rows = compared[f"p_{test}"] > 1e-8
    assert rows.sum() > 55
    assert compared[f"p_{test}"][rows].to_numpy() == pytest.approx(expected[rows], rel=tolerance, abs=0)
