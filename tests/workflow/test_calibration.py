import pytest

from support.calibration import array_ratios, sequence_ratios
from support.models import SAFEGUARDS

pytestmark = pytest.mark.slow


def test_random_traits_on_array_genes_reject_at_the_nominal_rate(tmp_path, shared):
    ratios = array_ratios(tmp_path, shared / "data/kg_eur", 4, [0.05]).groupby("level").mean()
    assert ((ratios > 0.85) & (ratios < 1.15)).all(axis=None), ratios


def test_unbalanced_traits_on_sequence_are_not_inflated(tmp_path, shared):
    ratios = sequence_ratios(tmp_path, shared / "data/ibd_regions", SAFEGUARDS, 20_000, step=4).groupby("level").mean()
    assert ((ratios > 0.4) & (ratios <= 1.3)).all(axis=None), ratios
