"""How far the search for relatives goes, and in how many jobs. The workflow's plan imports this, so it is light."""

import math
from enum import StrEnum

from diggof.settings import Config, QcSettings

MAX_PEOPLE = 100_000  # of a whole search that only reports
SAMPLED_PEOPLE = 2000
_PAIRS_PER_JOB = MAX_PEOPLE**2 / 2
_MOST_JOBS = 200


class Handling(StrEnum):
    """What the analysis does about the relatives whom QC keeps."""

    NONE = "none"
    MIXED_MODEL = "mixed model"
    PREDICTIONS = "polygenic predictions"
    PANEL = "panel"  # there is no trait to model


def handling_of(config: Config) -> Handling:
    if config.sumstats:
        return Handling.PANEL
    if config.mixed_model:
        return Handling.MIXED_MODEL
    return Handling.PREDICTIONS if config.polygenic_predictions else Handling.NONE


def searches_everyone(n_people: float, settings: QcSettings, handling: Handling) -> bool:
    """Whether all pairs are compared. Otherwise SAMPLED_PEOPLE are compared with everyone, in linear time."""
    needed = settings.relatives == "remove" or handling == Handling.MIXED_MODEL
    return n_people <= MAX_PEOPLE or needed or bool(settings.relatives_jobs)


def search_jobs(n_people: float, settings: QcSettings, handling: Handling) -> int:
    """The jobs that share the search, or 0 where QC makes it alone. `n_people` may be a guess."""
    if settings.relatives == "skip" or settings.relatives_file:
        return 0
    if settings.relatives_jobs:
        return settings.relatives_jobs
    if n_people <= MAX_PEOPLE or not searches_everyone(n_people, settings, handling):
        return 0
    return min(math.ceil(n_people**2 / 2 / _PAIRS_PER_JOB), _MOST_JOBS)
