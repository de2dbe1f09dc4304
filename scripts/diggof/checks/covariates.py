"""What the sample table shows of a model's covariates, before any call is read."""

import logging

import pandas as pd

from diggof.errors import InputError
from diggof.io.samples.table import SampleTable
from diggof.io.samples.traits import trait_columns
from diggof.settings import Config
from diggof.status import Status

log = logging.getLogger(__name__)

_LARGE_SHARE = 0.1


def require_distinct(config: Config, table: SampleTable) -> None:
    """Names match in any letter case, so two spellings can be one column."""
    covariates = {table.column(name): name for name in config.covariates}
    for name in trait_columns(config.traits):
        if other := covariates.get(table.column(name)):
            raise InputError(f'"{name}" is in both `traits` and `covariates` (as "{other}"). Remove it from one.')


def check_covariates(trait: str, covariates: pd.DataFrame, status: pd.Series) -> None:
    """Say whom each covariate costs, and stop on one with a category for each person."""
    kept = (status == Status.OK).to_numpy()
    reasons = status[~kept].value_counts()
    losses = {name: int(reasons.get(f"missing {name}", 0)) for name in covariates}
    total = kept.sum() + sum(losses.values())
    for name, lost in losses.items():
        if lost:
            log.log(
                logging.WARNING if total - kept.sum() > _LARGE_SHARE * total else logging.INFO,
                f'Trait "{trait}" loses {lost:,} of its {total:,} people for lacking the covariate "{name}". '
                "NA counts as missing: if it names a category, spell that another way.",
            )
        levels = covariates[name][kept].nunique() if covariates[name].dtype == "category" else 0
        text = f'has {levels:,} categories for the {kept.sum():,} people of trait "{trait}"'
        if levels >= kept.sum() - 1:
            raise InputError(f'covariate "{name}" {text}, as a column of IDs would. Remove it from `covariates`.')
        if levels > kept.sum() / 4:
            log.warning(f'Covariate "{name}" {text}. If it is a measurement, take it out of `categorical`.')
