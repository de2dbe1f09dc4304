"""From two columns of the sample table to a survival trait."""

import logging

import numpy as np

from diggof.arrays import Floats
from diggof.errors import InputError
from diggof.io.samples.traits import CASE_AND_CONTROL, distinct_values, read_measurements
from diggof.io.tables.reader import Table
from diggof.io.tables.values import fold, show, to_number

log = logging.getLogger(__name__)

_EVENT_WORDS = {"event", "dead", "died", "death", "deceased", *(case for case, _ in CASE_AND_CONTROL)}
_CENSORED_WORDS = {"censored", "censor", "alive", "living", *(control for _, control in CASE_AND_CONTROL)}


def read_times(table: Table, column: int) -> Floats:
    times = read_measurements(table, column, "Give the time since the start as a number, or NA if it is missing.")
    if len(negative := np.flatnonzero(times < 0)):
        raise table.fault(column, negative[0], "A survival time cannot be negative. Correct it, or write NA.")
    return times


def read_events(table: Table, column: int, case: str | None) -> Floats:
    """1 for an event, 0 for a censored time, NaN where missing. `case` is the value that marks an event."""
    name, cells = table.header.names[column], table.columns[column]
    where = f'{table.header.path.name}: event column "{name}"'
    numbers, words = distinct_values(cells)
    if words and not numbers:
        levels: dict[str, str | float] = {word: fold(word) for word in words}
    else:
        values = read_measurements(table, column, "Write 1 for an event, 0 for a censored time, or NA.")
        levels = {cell: value for cell, value in zip(cells, values.tolist(), strict=True) if value == value}
    distinct = list(dict.fromkeys(levels.values()))
    if not distinct:
        raise InputError(f"{where} has no value among the people with genotypes. Check the column and the file.")
    if len(distinct) > 2:
        stray = min(levels, key=cells.count)
        raise table.fault(
            column,
            cells.index(stray),
            f"An event column has two values, but this has {len(distinct):,}: {show(list(levels))}. "
            "Write 1 for the event of interest, 0 for any other end of follow-up, and NA if it is missing.",
        )
    marked = _event_value(distinct, case)
    if marked not in distinct and (len(distinct) == 1):
        raise InputError(
            f"{where} holds only {show(list(levels)[:1])}, so there are no events. Check the column, or give "
            "the value that marks an event as the trait's `case`."
        )
    if marked not in distinct:
        raise InputError(f"{where} holds {show(list(levels))}. Give the one that marks an event as the trait's `case`.")
    if len(distinct) == 1:
        log.warning(f"{where} holds only {show(list(levels)[:1])}, so everyone is taken to have had the event.")
    elif case is None and "cens" in fold(name) and marked in (1, "yes", "y", "true", "t"):
        log.warning(
            f"{where} is read with {show([cell for cell in levels if levels[cell] == marked][:1])} as the event. "
            "If that means censored, give the other value as the trait's `case`."
        )
    codes = {cell: float(level == marked) for cell, level in levels.items()}
    return np.array([codes.get(cell, np.nan) for cell in cells])


def _event_value(levels: list[str | float], case: str | None) -> str | float | None:
    """Of 0 and 1, or 1 and 2, the larger; of two words, the one that is known to mean an event."""
    if isinstance(levels[0], float):
        if case is not None:
            return {"true": 1.0, "false": 0.0}.get(fold(case), to_number(case))
        return 1.0 if set(levels) <= {0, 1} else 2.0 if set(levels) == {1, 2} else None
    if case is not None:
        bare = {"true": ("yes", "y"), "false": ("no", "n")}.get(fold(case), ())  # YAML reads a bare yes as true
        return next((word for word in (fold(case), *bare) if word in levels), None)
    unlike = [word for word in levels if word not in _CENSORED_WORDS]
    known = [word for word in unlike if word in _EVENT_WORDS]
    return unlike[0] if len(unlike) == 1 and (known or "censored" in levels) else None
