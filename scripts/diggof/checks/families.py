"""Checks of what a mixed model or regenie's predictions need, before any work is done."""

import logging

import numpy as np
import pandas as pd

from diggof.errors import InputError
from diggof.io.samples.prediction_list import prediction_files
from diggof.io.samples.predictions import read_predictions
from diggof.settings import Config
from diggof.status import Status
from diggof.structure.grm_limits import MAX_DENSE_PEOPLE, MIN_VARIANTS, too_few_variants

log = logging.getLogger(__name__)


def check_family_settings(config: Config, people: pd.DataFrame, n_people: int) -> None:
    """`n_people` are in both the genotypes and the sample table."""
    for name, path in prediction_files(config.polygenic_predictions, config.traits).items():
        known = np.isfinite(read_predictions(path, people)["X"])
        log.info(f'Trait "{name}" has polygenic predictions for {known.sum():,} of the genotyped people.')
    if not config.mixed_model:
        if config.grm != "auto":
            log.warning("`grm` is not used, as `mixed_model` is false.")
        return
    sparse = config.grm == "sparse" or (config.grm == "auto" and n_people > MAX_DENSE_PEOPLE)
    if sparse and config.qc.relatives == "skip" and (config.grm == "sparse" or not config.qc.keep_samples):
        raise InputError(
            f"`mixed_model` needs the pairs of relatives for a sparse GRM of {n_people:,} people, but qc.relatives is "
            "skip. Set it to report. To spare the search, give a KING table in qc.relatives_file."
        )
    if sparse and not config.pcs:
        log.warning("A sparse GRM allows for relatives but not for ancestry, and `pcs` is 0. Set it to 10 or so.")


def check_grm_variants(config: Config, variants: pd.DataFrame) -> None:
    """Their frequencies are not yet known, so this catches only the files that cannot be enough."""
    chromosomes = variants["chrom"][(variants["status"] == Status.OK) & ~variants["chrom"].isin(["X", "Y", "MT"])]
    from_table = config.qc.relatives_file and config.grm != "dense"
    if not config.mixed_model or from_table:
        return
    if len(chromosomes) < MIN_VARIANTS:
        raise too_few_variants(len(chromosomes), "autosomal variants are in `genotypes`")
    if chromosomes.nunique() == 1:
        log.warning(
            "The genotypes hold one autosome, so the mixed model cannot leave the tested one out of its GRM, and "
            "loses power. Add the others to `genotypes`, and choose those to test with `chromosomes`."
        )
