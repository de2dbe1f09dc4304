"""The report in headless Chromium."""

import pytest
from playwright.sync_api import expect

from support.results import gene_table, make_results, render
from support.small import SETTINGS, write_small
from support.workflow import run, table

HOSTILE = ["</script><b>A&B</b>", "=1+1"]


def names(page):
    return page.locator(".gene-table tbody button").all_text_contents()


def test_the_examples_genes_can_be_searched_sorted_and_opened(visit, example_results):
    genes, page = table(example_results / "disease/genes.tsv"), visit(example_results / "report.html")
    best = genes.nsmallest(4, "p_diggof")["gene"].tolist()
    assert names(page)[:4] == best
    page.get_by_role("button", name="Markers").click()
    page.get_by_role("button", name="Markers").click()
    assert names(page)[0] == genes.nlargest(1, "n_tested")["gene"].item()
    page.get_by_role("searchbox").fill(best[0].lower())
    assert names(page)[0] == best[0]
    page.locator(".gene-table tbody button").first.click()
    expect(page.get_by_role("dialog")).to_contain_text(genes.set_index("gene")["top_variant"][best[0]])
    expect(page.get_by_role("dialog").get_by_role("img")).to_have_count(3)


def test_a_phone_needs_no_sideways_scrolling(visit, example_results):
    page = visit(example_results / "report.html")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_twenty_thousand_genes_fit_in_ten_megabytes(visit, tmp_path):
    path = render(make_results(tmp_path, {"y": gene_table(20_000, hits=[300, 20, 9])}, top=3))
    assert path.stat().st_size < 10e6
    page = visit(path)
    page.get_by_role("searchbox").fill("gene19999")
    assert names(page) == ["GENE19999"]


@pytest.mark.parametrize(
    ("tables", "settings", "words"),
    [
        ({"y": gene_table(1, hits=[4])}, {}, "1 significant gene"),
        ({"y": gene_table(50)}, {"pcs": 0}, "no significant gene"),
        ({"y": gene_table(3, untested=3)}, {}, "no gene has a p-value"),
        ({"y": gene_table(30), "z": gene_table(30, hits=[8, 7])}, {}, "2 significant genes"),
        ({"y": gene_table(30)}, {"sumstats": True}, "GWAS summary statistics"),
    ],
)
def test_unusual_runs_render(visit, tmp_path, tables, settings, words):
    page = visit(render(make_results(tmp_path, tables, **settings)))
    expect(page.locator("#findings")).to_contain_text(words)
    assert page.locator(".gene-table").count() == len(tables)


def test_hostile_names_stay_text_from_the_input_to_the_page(visit, tmp_path):
    write_small(tmp_path)
    people = tmp_path / "people.csv"
    people.write_text(people.read_text().replace(",y,", ",../x y,"))
    (tmp_path / "sets.txt").write_text("".join(f"{HOSTILE[i % 2]}\trs{i + 1}\n" for i in range(6)))
    before = set(tmp_path.iterdir())
    results = run(tmp_path, "--cores", "2", **SETTINGS | {"traits": ["../x y"], "genes": None, "sets": "sets.txt"})
    assert set(tmp_path.iterdir()) == before | {results}
    (genes,) = results.glob("x_y-*/genes.tsv")
    assert "\n'=1+1\t" in genes.read_text()
    page = visit(results / "report.html")
    assert names(page) == HOSTILE
    expect(page.locator("#findings")).to_contain_text("../x y: 1 significant set")
    assert page.get_by_text("A&B", exact=True).count() == 0
