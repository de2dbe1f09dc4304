"""Every command and config of the README and the how-to pages is run as it is written."""

import re
import shutil

import pytest

from support import manual_studies
from support.manual import MAKE, follow
from support.workflow import EXAMPLE, REPOSITORY, table


def assert_finds_the_gene(genes, test="diggof"):
    best = table(genes).sort_values(f"p_{test}").iloc[0]
    assert best["gene"].partition(".")[0] == "HIT"
    assert best[f"p_{test}"] < 1e-4


def test_ci_runs_the_make_commands():
    assert set(MAKE) <= set((REPOSITORY / ".ci" / "run").read_text().splitlines())


@pytest.mark.slow
def test_the_readme(tmp_path):
    manual_studies.unrelated(tmp_path / "study")
    follow("README.md", tmp_path)
    assert_finds_the_gene(tmp_path / "study/results/disease/genes.tsv")


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path / "config" / "example")
    screen = follow("docs/tutorial.md", tmp_path)
    assert set(re.findall(r"^  (\S+) .* \*$", screen, re.M)) == set(table(EXAMPLE / "planted.tsv")["gene"])
    assert (table(tmp_path / "study/results/qc/samples.tsv")["status"] != "ok").sum() == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "write", "traits"),
    [
        ("array-study", manual_studies.array, ["results/crohn", "conditioned/crohn"]),
        ("exome-study", manual_studies.exome, ["results/als"]),
        ("family-study", manual_studies.families, ["results/ldl", "with_predictions/ldl"]),
        ("gwas-study", manual_studies.gwas, ["results/crohn"]),
        ("other-tools", manual_studies.other_tools, ["from_magma/crohn", "from_regenie/ldl"]),
    ],
    ids=["array", "exome", "families", "gwas", "other-tools"],
)
def test_a_how_to_finds_the_gene_and_writes_what_it_names(tmp_path, page, write, traits):
    write(tmp_path)
    follow(f"docs/{page}.md", tmp_path)
    for trait in traits:
        assert_finds_the_gene(tmp_path / trait / "genes.tsv")
    text = (REPOSITORY / "docs" / f"{page}.md").read_text(encoding="utf-8")
    assert [name for name in re.findall(r"`(results/\S+)`", text) if not (tmp_path / name).exists()] == []
    columns = set(re.findall(r"`(p_conditional|share_matched|beta_burden|n_carriers)`", text))
    assert columns <= set(table(tmp_path / traits[0] / "genes.tsv"))
