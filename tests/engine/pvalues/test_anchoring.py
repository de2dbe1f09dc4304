import numpy as np
import pytest

from diggof import null_tail, set_test
from diggof.engine.pvalues.simulation.anchoring import Anchored
from support.references import equal, ld


@pytest.mark.parametrize("sided", [1, 2])
@pytest.mark.parametrize(("n", "rho", "b"), [(2, 0.99, 1e3), (10, 0.0, 1e30), (20, 0.5, 300), (20, 0.95, 1e200)])
def test_hc_is_theorem_1_to_a_few_percent_at_any_depth(n, rho, b, sided):
    options = {"sided": sided, "precision": 0.02}
    found, exact = (null_tail(b, equal(n, rho), "hc", method=name, **options) for name in ("simulation", "exact"))
    assert found.rel_se <= 0.2
    assert abs(found.log10_pvalue - exact.log10_pvalue) * np.log(10) <= max(4 * found.rel_se, 1e-3)


@pytest.mark.parametrize("name", ["array_NUP88", "array_NTN1"])
@pytest.mark.parametrize("z", [11, 20, 60])
def test_splitting_alone_agrees_with_it_on_real_ld(name, z, monkeypatch):
    corr = ld(name)
    anchored = set_test(z * corr[1], corr, "hc")
    monkeypatch.setattr(Anchored, "start", lambda _: False)
    split = set_test(z * corr[1], corr, "hc")
    assert split != anchored
    assert split.log10_pvalue == pytest.approx(anchored.log10_pvalue, rel=0.04)
