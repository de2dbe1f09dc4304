"""Loci and pathways on the page, in headless Chromium."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from diggof.findings.loci import Loci, Withheld, load_loci, save_loci
from diggof.io.tables.tsv import write_table
from support.results import gene_table, make_results, render

HOSTILE = ["</script><img src=x onerror=alert(1)>", "=1+1", "NA", "{{ 7*7 }}", "LONG_" * 40]
HOSTILE_GENE = "<b>A&B</b>"


def pathway_rows():
    """The hostile names are significant, and the first three overlap."""
    names = [*HOSTILE, *(f"Signalling-by-factor-{number}" for number in range(300))]
    heights = np.append([12, 11, 10, 9, 8], -np.log10(np.linspace(0.01, 1, 300)))
    heights[-2:] = np.nan
    return pd.DataFrame(
        {
            "pathway": names,
            "n_genes": 30,
            "n_tested": 20,
            "status": np.where(np.isnan(heights), "no gene was tested", "ok"),
            "beta": heights / 10,
            "se": 0.2,
            "p": 10**-heights,
            "q": np.minimum(30 * 10**-heights, 1),
            "top_genes": [f"{HOSTILE_GENE},TOP{number}" for number in range(len(names))],
            "mlog10p": heights,
            "bounded_locus": [None] * 5 + ["MHC"] + [None] * 299,
            "group": [HOSTILE[0]] * 3 + HOSTILE[3:] + [None] * 300,
        }
    )


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Twelve loci. The best has a further signal and 200 variants, and the second no conditional p-value."""
    folder = tmp_path_factory.mktemp("findings")
    genes = gene_table(400, hits=np.arange(30, 18, -1), names=[HOSTILE_GENE, "SECOND"], tests=["diggof"])
    files = make_results(folder, {"y": genes}, top=0, pcs=0, tests=["diggof"], pathways="p.gmt", simulated=True)
    loci = load_loci(files.loci[0])
    rows, lead = loci.genes.set_index("gene"), loci.points.nlargest(1, "mlog10p").iloc[0]
    rows.loc[HOSTILE_GENE, "mlog10p_conditional"] = 9
    rows.loc["SECOND", ["mlog10p_conditional", "withheld"]] = np.nan, Withheld.SMALL_PANEL.name
    r2 = np.linspace(0, 0.99, 200)
    near = {"locus": lead["locus"], "id": HOSTILE[0], "pos": lead["pos"] + np.arange(200) * 500, "r2": r2}
    points = pd.concat([loci.points, pd.DataFrame(near | {"mlog10p": 30 * r2})])
    save_loci(files.loci[0], Loci(loci.table, rows.reset_index(), points))
    write_table(pathway_rows(), files.pathways[0])
    return render(files)


def test_the_page_leads_with_loci_and_each_has_a_regional_plot(visit, report):
    page = visit(report)
    expect(page.locator("#findings")).to_contain_text("12 significant genes at 12 loci")
    best = page.locator(".locus").first
    expect(page.locator(".locus .region svg")).to_have_count(12)
    expect(best).to_contain_text("still significant")
    fills = best.locator("circle").evaluate_all("dots => dots.map(dot => dot.getAttribute('fill'))")
    assert pd.Series(fills).value_counts().between(39, 42).tolist() == [True] * 5
    assert {HOSTILE_GENE, "simulated data"} <= set(best.locator("svg text").all_text_contents())
    page.get_by_role("link", name="SECOND locus").click()
    expect(page.get_by_text(Withheld.SMALL_PANEL.value)).to_be_visible()
    best.get_by_role("button", name=HOSTILE_GENE).click()
    expect(page.get_by_role("dialog").get_by_role("heading")).to_have_text(HOSTILE_GENE)


def test_a_regional_plot_is_saved_as_svg(visit, report):
    page = visit(report)
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the plot").first.click()
    assert len(ElementTree.parse(download.value.path()).findall("{*}circle")) == 200


def test_pathways_can_be_searched_and_their_names_stay_text(visit, report):
    page = visit(report)
    box, names = page.locator(".pathway-table"), page.locator(".pathway-table tbody td:first-child")
    assert names.all_text_contents()[:5] == HOSTILE
    assert page.locator(".pathway-groups > li > b").all_text_contents() == [HOSTILE[0], *HOSTILE[3:]]
    assert page.locator(".pathway-groups details b").all_text_contents() == HOSTILE[1:3]
    expect(page.get_by_role("img", name="QQ plot of the pathways")).to_be_visible()
    expect(box).to_contain_text("bounded at MHC")
    box.get_by_role("searchbox").fill("FACTOR 177 signalling")  # also finds the gene TOP177
    assert names.all_text_contents() == [
        "Signalling-by-factor-172",
        "Signalling-by-factor-177",
    ]
    box.get_by_role("searchbox").fill("")
    box.get_by_role("combobox").select_option("untested")
    expect(names).to_have_count(2)
    assert page.get_by_text("A&B", exact=True).count() == page.locator("img[src=x]").count() == 0


def test_a_phone_gets_plots_of_its_own_width(visit, report):
    page = visit(report)
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.querySelector('.region svg').getAttribute('width') < 360")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
