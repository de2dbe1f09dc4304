import numpy as np
import pytest
from scipy.stats import norm

from diggof.errors import InputError
from diggof.sumstats.selection import check_selection

NULL = np.random.default_rng(0).normal(size=200_000)


@pytest.mark.parametrize("cut", [1e-4, 1e-3, 0.05, 0.2, 0.5])
def test_a_table_cut_at_any_usual_level_is_refused(cut):
    with pytest.raises(InputError, match=r"gwas.tsv seems to be filtered by p-value.*allow_selected"):
        check_selection(NULL[np.abs(NULL) > norm.isf(cut / 2)], "gwas.tsv", allowed=False)


def test_a_few_stray_rows_do_not_hide_the_selection():
    with pytest.raises(InputError, match=r"above 0\.1"):
        check_selection(np.r_[NULL[np.abs(NULL) > 2.5], NULL[:20]], "gwas.tsv", allowed=False)


def test_the_override_warns(caplog):
    assert check_selection(NULL[np.abs(NULL) > 3], "gwas.tsv", allowed=True)
    assert "filtered by p-value" in caplog.text


@pytest.mark.parametrize(
    "z",
    [NULL, NULL[:12], 2.5 * NULL, np.r_[NULL[:900] + 12, NULL[:300]], np.r_[NULL[:50], [np.nan] * 500]],
    ids=["null", "few", "polygenic", "one strong locus", "mostly missing"],
)
def test_whole_tables_pass_however_strong_the_signal(z, caplog):
    assert not check_selection(z, "gwas.tsv", allowed=False)
    assert not caplog.text


@pytest.mark.parametrize("z", [np.array([6.0, 7.0, 8.0]), np.r_[NULL[np.abs(NULL) > 2], NULL[:1000]]])
def test_a_doubtful_table_passes_with_a_warning(z, caplog):
    assert not check_selection(z, "gwas.tsv", allowed=False)
    assert "left out for their p-values" in caplog.text
