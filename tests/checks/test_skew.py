from dataclasses import replace

import numpy as np
import pytest

from diggof.checks.skew import warn_if_uncorrected
from diggof.settings import TraitSettings
from support.settings import DEFAULTS


@pytest.mark.parametrize(("skewed", "saddlepoint"), [(True, False), (True, True), (False, False)])
def test_only_a_skewed_trait_without_the_correction_is_warned_of(caplog, skewed, saddlepoint):
    traits = {"crp": TraitSettings("auto", None, "none", None, None)}
    config = replace(DEFAULTS, traits=traits, rare=replace(DEFAULTS.rare, saddlepoint=saddlepoint))
    y = np.random.default_rng(0).normal(size=500)
    warn_if_uncorrected(config, "crp", "continuous", np.exp(y) if skewed else y)
    assert ("no tail correction" in caplog.text) == (skewed and not saddlepoint)
