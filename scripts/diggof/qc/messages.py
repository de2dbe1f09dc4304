"""What the checks share: when one cannot work, and how its findings are told."""

import logging

from diggof.settings import QcSettings

log = logging.getLogger(__name__)

MIN_PEOPLE = 20
_CHECKS = {
    "sex": ("sex check", "X"),
    "heterozygosity": ("heterozygosity check", "autosomal"),
    "relatives": ("search for relatives", "autosomal"),
}


def outcome(settings: QcSettings, check: str) -> str:
    """The sentence that says what became of a check's findings."""
    if getattr(settings, check) == "remove":
        return "They were dropped."
    return f"They were kept; `qc: {{{check}: remove}}` drops them."


def skipped(settings: QcSettings, check: str, n_people: int, n_markers: int, min_markers: int) -> bool:
    """Whether a check has too little to work on, which is then said: as a warning, if it was to remove."""
    name, kind = _CHECKS[check]
    if n_people < MIN_PEOPLE:
        need = f"{MIN_PEOPLE} people, and has {n_people}"
    elif n_markers < min_markers:
        need = f"{min_markers} common {kind} variants in little LD, and has {n_markers}"
    else:
        return False
    level = logging.WARNING if getattr(settings, check) == "remove" else logging.INFO
    log.log(level, "The %s was skipped: it needs %s.", name, need)
    return True
