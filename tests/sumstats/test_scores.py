import numpy as np
import pandas as pd
import pytest
from scipy.special import log_ndtr
from scipy.stats import norm

from diggof.errors import InputError
from diggof.sumstats.selection import check_selection
from diggof.sumstats.study import load_study
from support.gwas import make_panel, make_study, write_study, z_of


def scores(folder, **columns):
    table = pd.DataFrame(columns)
    table = table.assign(id=[f"rs{i}" for i in range(len(table))], effect_allele="A")
    return load_study(write_study(folder / "gwas.tsv", table), {}).variants


def test_size_comes_from_p_and_sign_from_a_rounded_odds_ratio(tmp_path):
    variants = scores(tmp_path, odds_ratio=[1.01, 0.99, 1.0], se=[0.01, 0.01, 0], p=[0.2, 0.2, 0.9])
    assert variants["z"].to_numpy() == pytest.approx([norm.isf(0.1), -norm.isf(0.1), norm.isf(0.45)])
    assert list(variants["signed"]) == [True, True, False]


def test_beta_over_se_replaces_a_p_that_is_absent_or_zero(tmp_path, caplog):
    variants = scores(tmp_path, beta=[-0.3, 5.0], se=0.1, p=["NA", "0"])
    assert variants["z"].to_numpy() == pytest.approx([-3, 50])
    assert "are 0" not in caplog.text


def test_p_values_below_the_float_range_are_finite_and_ordered(tmp_path):
    exponents = np.array([17, 300, 310, 323, 400, 401, 5000])
    z = scores(tmp_path, beta=1, p=[f"1e-{exponent}" for exponent in exponents])["z"].to_numpy(float)
    assert z[4] == pytest.approx(42.83, abs=0.005)
    assert (log_ndtr(-z) + np.log(2)) / np.log(10) == pytest.approx(-exponents, rel=1e-6)


def test_a_bare_zero_is_kept_as_the_largest_p_written_so(tmp_path, caplog):
    z = scores(tmp_path, beta=[-1, 1], p=["0", "0.0000"])["z"]
    assert z.to_numpy() == pytest.approx([-38.5, norm.isf(0.000025)], abs=0.02)
    assert "2 p-values in gwas.tsv are 0" in caplog.text


def test_p_that_disagrees_with_beta_over_se_is_reported(tmp_path, caplog):
    study = make_study(make_panel())
    load_study(write_study(tmp_path / "gwas.tsv", study), {})
    assert "disagree" not in caplog.text
    load_study(write_study(tmp_path / "gwas.tsv", study.assign(se=0.005)), {})
    assert "disagree widely" in caplog.text


def test_odds_ratios_under_the_name_of_a_beta_are_refused(tmp_path):
    study = make_study(make_panel(100))
    path = write_study(tmp_path / "gwas.tsv", study.assign(beta=np.exp(study["beta"])))
    with pytest.raises(InputError, match=r'"beta" seems to hold odds ratios.*odds_ratio: beta'):
        load_study(path, {})
    assert load_study(path, {"odds_ratio": "beta"}).variants["z"].to_numpy() == pytest.approx(z_of(study))


@pytest.mark.parametrize("scale", [1, 60])
def test_betas_all_given_for_the_raising_allele_are_accepted(tmp_path, scale):
    study = make_study(make_panel(1000))
    z = scores(tmp_path, beta=scale * study["beta"].abs(), p=study["p"])["z"]
    assert z.to_numpy() == pytest.approx(np.abs(z_of(study)))


def test_lupus_is_read_whole_with_its_zero_betas(shared, caplog):
    path = shared / "data/lupus_sumstats/sle.tsv"
    table = pd.read_csv(path, sep="\t")
    variants = load_study(path, {"n": None, "freq": None}).variants
    assert (len(variants), (table["beta"] == 0).sum()) == (1990, 57)
    assert variants["z"].abs().to_numpy() == pytest.approx(norm.isf(table["p"] / 2), rel=1e-6, abs=1e-9)
    assert list(variants["z"] < 0) == list(table["beta"] < 0)
    assert not check_selection(variants["z"].to_numpy(), "sle.tsv", allowed=False)
    for locus in table.groupby("chrom").indices.values():
        assert not check_selection(variants["z"].to_numpy()[locus], "sle.tsv", allowed=False)
    assert "WARNING" not in caplog.text
