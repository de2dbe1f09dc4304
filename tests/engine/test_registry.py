import subprocess
import sys

import pytest
from scipy import stats

from diggof.config.schema import schema
from diggof.engine.citations import Reference
from diggof.engine.registry import TESTS, Entry, Family
from support import forked
from support.small import write_small
from support.workflow import REPOSITORY, table

# The one new file of the recipe in docs/contributing.md.
NEW_FILE = """
from scipy.special import log_ndtr

from diggof.engine.aggregate.base import Aggregate


class FirstMarker(Aggregate):
    def levels(self, z):
        return abs(z[..., 0])

    def log_tail(self, level):
        return 0.693147 + log_ndtr(-level)
"""


def test_the_registry_is_read_without_numpy():
    code = "import sys; from diggof.engine import spec; spec.parse_test('omnibus'); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_manual_names_every_test():
    page = (REPOSITORY / "docs" / "tests.md").read_text(encoding="utf-8")
    assert [name for name in TESTS if f"`{name}`" not in page] == []


def test_a_new_test_is_one_file_and_one_entry_through_to_the_report(tmp_path, monkeypatch, request):
    (tmp_path / "first_marker.py").write_text(NEW_FILE)
    monkeypatch.syspath_prepend(tmp_path)
    work = Reference("Example 2020", "Example (2020). A work that stands for a citation.")
    entry = Entry("1st marker", "the first marker's score", work, Family.AGGREGATE, ("first_marker", "FirstMarker"))
    monkeypatch.setitem(TESTS, "first", entry)
    schema.cache_clear()
    request.addfinalizer(schema.cache_clear)

    assert "first" in schema()["properties"]["tests"]["description"]
    results = forked.run_config(write_small(tmp_path / "study", tests=["first"]), report=True)
    z = table(results / "y" / "variants.tsv.gz")["z"][::5]
    assert table(results / "y" / "genes.tsv")["p_first"].tolist() == pytest.approx(
        2 * stats.norm.sf(abs(z)), rel=0.01, abs=0
    )
    page = (results / "report.html").read_text(encoding="utf-8")
    for words in ("1st marker p &lt;", "score (Example 2020)", work.full):
        assert words in page
    assert "importance sampling" not in page
