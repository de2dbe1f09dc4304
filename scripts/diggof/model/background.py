"""Which model of the polygenic background a trait gets: a mixed model, regenie's predictions, or none."""

from collections.abc import Collection, Sequence
from functools import partial

import numpy as np
import pandas as pd

from diggof.io.samples.predictions import read_predictions
from diggof.model.offsets import refit_with_offsets
from diggof.model.refit import Background
from diggof.structure.grm_file import Grm


def choose_background(
    grm: Sequence[str], predictions: str | None, people: pd.DataFrame, chromosomes: Collection[str]
) -> Background | None:
    """`grm` is the files of the run's GRM, if it has one, and `chromosomes` are those to be tested."""
    if grm:
        from diggof.model.mixed_fit import refit_mixed  # only here, as scipy.linalg is slow to load

        return Background(partial(refit_mixed, grm=Grm.load(grm[0]), chromosomes=chromosomes))
    if predictions:
        rows = read_predictions(predictions, people)
        return Background(partial(refit_with_offsets, predictions=rows, chromosomes=chromosomes), np.isnan(rows["X"]))
    return None
