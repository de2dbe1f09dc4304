"""Warns where a binary trait's scores take too few values for digGOF's moderate p-values to be exact."""

import logging

import pandas as pd

from diggof.scores.record import Role

log = logging.getLogger(__name__)

_FEW_CASES = 2.0  # a score's variance, which is about the cases expected among a rare variant's carriers
_MARKERS = 3
_SHARE_OF_GENES = 0.1


def warn_of_few_cases(trait: str, roles: pd.DataFrame, variances: pd.Series) -> None:
    """`roles` has the number, variant and role of each gene's variants, and `variances` is indexed by variant."""
    tested = roles[roles["role"] == Role.TESTED]
    coarse = (tested["variant"].map(variances) < _FEW_CASES).groupby(tested["number"]).sum() >= _MARKERS
    if coarse.any() and coarse.mean() >= _SHARE_OF_GENES:
        log.warning(
            f'Trait "{trait}": in {coarse.sum():,} of {len(coarse):,} genes, several variants are so rare that under '
            f"{_FEW_CASES:g} carriers are expected among the cases, or among the controls. In such genes, digGOF's "
            "p-values from 0.05 to 0.001 can come twice as often as they should, which lifts the QQ plot. HC and BJ "
            "are not affected. A higher `rare.collapse_mac` pools these variants."
        )
