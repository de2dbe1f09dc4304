"""From columns of the sample table to covariates and sex."""

import logging
import re
from collections import Counter

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.io.samples.traits import MISSING_CODE, distinct_values, is_measured, read_measurements
from diggof.io.tables.reader import Table
from diggof.io.tables.values import fold, show, to_number

log = logging.getLogger(__name__)

_NUMBER_OR_DECLARE = (
    "Use a number, or NA if it is missing. If the column holds categories, list it under `categorical`."
)
_FORMATTED_NUMBER = re.compile(r"[-+−(]?[$€£]?\s?\d[\d.,'\s]*[%€)-]?")
_SEXES = {
    **dict.fromkeys(("1", "m", "male", "males", "man", "men", "xy"), 1),
    **dict.fromkeys(("2", "f", "female", "females", "woman", "women", "xx"), 2),
    **dict.fromkeys(("0", "u", "unknown", "other"), 0),
}


def read_covariate(table: Table, column: int, *, categorical: bool) -> Floats | pd.Categorical:
    """Numbers with NaN where missing, or categories if the column holds only words or is declared so."""
    cells = table.columns[column]
    where = f'{table.header.path.name}: covariate "{table.header.names[column]}"'
    if not categorical and is_measured(cells):
        return read_measurements(table, column, _NUMBER_OR_DECLARE)
    numbers, words = distinct_values(cells)
    if not numbers and not words:
        raise InputError(f"{where} has no value for anyone with genotypes. Fill it in, or leave it out.")
    if not categorical and (numbers or all(map(_FORMATTED_NUMBER.fullmatch, words))):
        if len(words) > len(numbers) > 0 and not any(map(_FORMATTED_NUMBER.fullmatch, words)):
            fix = f"Other rows hold words, such as {show(words[:2])}. If all are categories, list the column "
            raise table.fault(column, cells.index(numbers[0]), fix + "under `categorical`.")
        return read_measurements(table, column, _NUMBER_OR_DECLARE)
    if not categorical and len(words) > max(10, len(cells) / 2):
        raise InputError(
            f"{where} holds {len(words):,} different words, such as {show(words[:2])}, for {len(cells):,} "
            "people. Write plain numbers, with no units or dates, or list it under `categorical`."
        )
    _check_spellings(table, column, words, categorical)
    coded = sum(n for cell, n in Counter(cells).items() if to_number(cell) == MISSING_CODE)
    if coded:
        log.info(f"{where} holds -9 in {coded:,} of its rows, which counts as missing.")
    labels = {cell: re.sub(r"[.,]0+$", "", cell) for cell in numbers} | {word: word for word in words}
    levels = sorted(set(labels.values()))
    places = {level: place for place, level in enumerate(levels)}
    codes = {cell: places[label] for cell, label in labels.items()}
    return pd.Categorical.from_codes([codes.get(cell, -1) for cell in cells], levels)


def _check_spellings(table: Table, column: int, words: list[str], declared: bool) -> None:
    """Paris and paris are a slip, but the genotypes Aa and aa are not, so only the user can say."""
    seen: dict[str, str] = {}
    for word in words:
        first = seen.setdefault(fold(word).rstrip("."), word)
        if first != word:
            row = table.columns[column].index(word)
            fix = f'An earlier row has "{first}". Spell a category one way'
            if not declared:
                raise table.fault(column, row, f"{fix}, or list the column under `categorical` to keep both.")
            log.warning(str(table.fault(column, row, f"{fix}; for now these are two.")))
            return


def read_sex(table: Table, column: int, *, asked: bool) -> Ints:
    """1 for male, 2 for female, 0 for unknown. An unclear column stops the run only if it was `asked` for."""
    cells = table.columns[column]
    numbers, words = distinct_values(cells)
    keys = {cell: f"{to_number(cell):g}" for cell in numbers} | {word: fold(word) for word in words}
    codes = {cell: _SEXES[key] for cell, key in keys.items() if key in _SEXES}
    unclear = [cell for cell in keys if cell not in codes]
    fix = "Write sex as 1 or M for males, 2 or F for females, and NA if it is unknown."
    if "0" in keys.values() and "2" not in keys.values() and not words:
        unclear, codes = [cell for cell, key in keys.items() if key == "0"], {}
        fix = f"A column of 0 and 1 does not show which is male. {fix}"
    if unclear:
        error = table.fault(column, cells.index(unclear[0]), fix)
        if asked:
            raise error
        log.warning(f"{error} For now, sex is not taken from such rows.")
    return np.array([codes.get(cell, 0) for cell in cells], dtype=np.int8)
