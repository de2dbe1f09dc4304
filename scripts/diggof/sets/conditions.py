"""Whether an annotation is one of the values that a mask lists."""

import logging
import operator
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from diggof.arrays import Bools, Floats
from diggof.errors import InputError
from diggof.io.tables.values import MISSING, fold, show, suggest, to_number

log = logging.getLogger(__name__)

_BOUND = re.compile(r"(<=|>=|<|>)\s*(\S+)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_LIST_MARKS = re.compile(r"[,;&|]")
_DECORATED = re.compile(r"\*?([a-z][^(]*)(?:\([-+.\de]+\))?")  # *missense in BCSQ; deleterious(0.01) in CSQ
_NOT_WORD = re.compile(r"[\W_]+")
_MISSING_KEY = ""


class Condition:
    """Words, numbers and bounds, of which a cell must meet one. Bounds that enclose a range count as one."""

    def __init__(self, values: Sequence[str]) -> None:
        bounds = {value: match for value in values if (match := _BOUND.fullmatch(value.strip()))}
        self.bounds = [(m[1], to_number(m[2])) for m in bounds.values() if np.isfinite(to_number(m[2]))]
        self._words = {
            _key(value): value for value in values if value not in bounds or np.isnan(to_number(bounds[value][2]))
        }
        self._seen: set[str] = set()

    @property
    def takes_missing(self) -> bool:
        """Whether NA is listed, which also lets in variants that have no annotation at all."""
        return _MISSING_KEY in self._words

    def lists(self, cells: Sequence[str]) -> Bools:
        """Which cells hold a listed value, alone or in a list such as `missense,splice_region`."""
        distinct = set(cells)
        if self._words.keys() - {_MISSING_KEY}:
            self._seen |= distinct
        met = {cell for cell in distinct if not self._words.keys().isdisjoint(_keys(cell))}
        return np.array([cell in met for cell in cells], dtype=bool)

    def admits(self, numbers: Floats) -> Bools:
        """Which numbers meet the bounds."""
        met = [_OPERATORS[sign](numbers, limit) for sign, limit in self.bounds]
        lower, upper = ([limit for sign, limit in self.bounds if sign[0] == side] for side in "><")
        enclosed = lower and upper and max(lower) <= min(upper)
        return np.asarray(np.all(met, axis=0) if enclosed else np.any(met, axis=0))

    def check_seen(self, mask: str, where: str) -> None:
        """Stop on a listed value that no cell has held, as it is most likely misspelt. Warn of cells that are."""
        held = {key for cell in self._seen for key in _keys(cell)}
        for key, value in self._words.items():
            if key != _MISSING_KEY and key not in held:
                known = sorted({part for cell in self._seen for part in _LIST_MARKS.split(cell) if part})
                raise InputError(
                    f'Mask "{mask}" asks for "{value}", which no variant has in {where}.'
                    f"{suggest(value, known[:1000])} Correct it or remove it. The values are {show(known, 12)}."
                )
        words = {_NOT_WORD.sub("", key): value for key, value in self._words.items() if key[:1].isalpha()}
        for cell in sorted(cell for cell in self._seen if self._words.keys().isdisjoint(_keys(cell))):
            if meant := [words.pop(bare) for key in _keys(cell) if (bare := _NOT_WORD.sub("", key)) in words]:
                log.warning(
                    f'Mask "{mask}" asks for "{meant[0]}", and so leaves out variants with {show([cell])} in {where}. '
                    "If that is a slip, correct it there."
                )


@lru_cache(maxsize=1 << 16)
def _keys(cell: str) -> frozenset[str]:
    is_number = np.isfinite(to_number(cell))
    keys = set(map(_key, [cell] if is_number else [cell, *filter(None, _LIST_MARKS.split(cell))]))
    return frozenset(keys | {match[1] for key in keys if (match := _DECORATED.fullmatch(key))})


def _key(value: str) -> str:
    """The form in which values are compared: 1 is 1.0, LoF is lof, and a space is an underscore, as in a VCF."""
    value = value.strip()
    if value.upper() in MISSING or value == "-":
        return _MISSING_KEY
    number = to_number(value)
    return repr(number + 0.0) if np.isfinite(number) else fold(value).replace(" ", "_")
