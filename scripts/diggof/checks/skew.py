"""Warn of a skewed trait in a run that does without the tail correction."""

import logging

import numpy as np

from diggof.arrays import Floats
from diggof.config.load import uses_saddlepoint
from diggof.settings import Config

log = logging.getLogger(__name__)

_SKEWED = 0.75
_COMMON = 0.05  # a minor allele frequency from which scores are close to normal


def warn_if_uncorrected(config: Config, name: str, kind: str, y: Floats) -> None:
    """`y` holds the values of the people analysed: for survival, their events."""
    if uses_saddlepoint(config) or config.qc.min_maf >= _COMMON or config.traits[name].transform != "none":
        return
    if kind == "survival" or (kind != "binary" and abs(np.mean((y - y.mean()) ** 3)) > _SKEWED * y.std() ** 3):
        log.warning(
            f'Trait "{name}" is {"a survival trait" if kind == "survival" else "skewed"}, and this run has no tail '
            "correction. Genes with uncommon variants can get p-values that are far too small. Keep "
            "`rare.saddlepoint` on, with `fit: marginal`, or raise `qc.min_maf`."
        )
