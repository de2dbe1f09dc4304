"""What the manual states is so."""

import doctest
import re
import textwrap

import pytest
import yaml

import diggof
from diggof.config.load import _long_forms
from diggof.config.schema import conform, schema
from support.manual import blocks
from support.workflow import REPOSITORY, table

PAGES = ["README.md", "config/README.md", *sorted(f"docs/{path.name}" for path in REPOSITORY.glob("docs/*.md"))]


def read(page):
    return (REPOSITORY / page).read_text(encoding="utf-8")


def test_the_worked_gene(example_results, monkeypatch):
    monkeypatch.chdir(example_results.parent)
    page, names = read("docs/worked-gene.md").replace("```", ""), {}
    example = doctest.DocTestParser().get_doctest(page, names, "worked-gene.md", None, 0)
    failed, tried = doctest.DocTestRunner().run(example, clear_globs=False)
    assert tried and not failed

    genes = table(example_results / "disease/genes.tsv").set_index("gene")
    for test, stated in {"hc": 1e-7, "bj": 5e-4, "diggof": 4e-7}.items():
        assert example.globs["results"][test].pvalue == pytest.approx(stated, rel=0.2)
        assert genes.loc["C21orf7", f"p_{test}"] == pytest.approx(stated, rel=0.35)
    assert round(genes.loc["PARVB", "mlog10p_bj"] - genes.loc["PARVB", "mlog10p_hc"]) == 6
    assert genes["p_diggof"].count() == 556


@pytest.mark.parametrize("page", PAGES)
def test_every_setting_that_a_page_shows_is_accepted(page, tmp_path):
    keys = schema()["properties"]
    inline = re.findall(r"`(\w+: [^`]+)`", read(page))
    for text in [*(text for language, text in blocks(page) if language == "yaml"), *inline]:
        if text.partition(":")[0] not in keys and "\n" not in text:
            continue
        settings = yaml.safe_load(textwrap.dedent(text))
        if settings.keys() & keys.keys() and "..." not in text:
            conform(_long_forms(settings), tmp_path)


def test_the_readme_links_every_page():
    assert [page for page in PAGES if f"]({page})" not in read("README.md")] == ["README.md", "docs/index.md"]


def test_the_api_reference_has_every_public_name():
    listed = set(re.findall(r":: diggof\.(\w+)", read("docs/api.md")))
    assert listed == {*diggof.__all__, "errors"} - {"__version__"}
