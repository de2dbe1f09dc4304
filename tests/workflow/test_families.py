import json

import pytest

from support import forked
from support.families import write_families
from support.workflow import table


@pytest.mark.slow
def test_families_without_a_mixed_model_are_the_first_thing_said(tmp_path):
    *_, settings = write_families(tmp_path)
    results = forked.run(tmp_path, report=True, **settings, qc={"relatives_jobs": 2})
    assert len(list((results / "logs" / "screen_relatives").iterdir())) == 2
    assert len(table(results / "qc" / "relatives.tsv")) == pytest.approx(600, rel=0.1)
    assert "mixed_model: true" in json.loads((results / "run.json").read_bytes())["warnings"][0]
    page = (results / "report.html").read_text(encoding="utf-8")
    assert page.index("This cohort holds families") < page.index('class="card finding"')
