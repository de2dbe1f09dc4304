import numpy as np
import pytest

from diggof.engine import evaluate
from diggof.engine.arguments import checked_null
from diggof.engine.evaluate import Inputs
from diggof.engine.prepared import Prepared
from diggof.results import pvalues

CORR = np.array([[1, 0.5, 0.1], [0.5, 1, 0.2], [0.1, 0.2, 1]])


def row_of(tests, method="auto"):
    testing = pvalues.Testing({method: tests}, "marginal", 2, 0.3, 1, 0.05)
    return pvalues.pvalue_columns(
        Inputs(np.array([0.5, 1.0, -1.5])), Prepared(checked_null(CORR, precision=0.3)), testing
    )


def test_a_test_or_method_that_does_not_apply_becomes_a_note():
    row = row_of({"hc": "hc", "late": {"name": "late", "s": 1, "k0": 5, "k1": 9}})
    assert 0 < row["p_hc"] < 1
    assert row["note"].startswith("no late by auto")
    assert row_of({"hc": "hc"}, "exact")["status"] == "refused by exact"


def test_any_other_error_stops_the_step(monkeypatch):
    def faulty(*_, **__):
        raise ValueError("operands could not be broadcast")

    monkeypatch.setattr(evaluate, "build_members", faulty)
    with pytest.raises(ValueError, match="broadcast"):
        row_of({"hc": "hc"})
