"""From a column of the sample table to a binary, continuous or count trait."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from diggof.arrays import Floats
from diggof.errors import InputError
from diggof.io.tables.reader import Table
from diggof.io.tables.values import MISSING, fold, show, to_number, to_numbers
from diggof.settings import TraitSettings

log = logging.getLogger(__name__)

MISSING_CODE = -9
_OTHER_MISSING_CODES = (-9999, -999, -99, 99, 999, 9999)
CASE_AND_CONTROL = (
    ("case", "control"),
    ("cases", "controls"),
    ("case", "ctrl"),
    ("affected", "unaffected"),
    ("yes", "no"),
    ("y", "n"),
    ("true", "false"),
    ("t", "f"),
    ("positive", "negative"),
)


@dataclass(frozen=True)
class Trait:
    """`kind` is binary (1 for a case), continuous, count or survival (1 for an event).

    `values` are untransformed, and NaN where missing.
    """

    kind: str
    values: Floats
    times: Floats | None = None  # of a survival trait's events and censoring


def is_survival(spec: TraitSettings) -> bool:
    return spec.type == "survival" or bool(spec.time or spec.event)


def trait_columns(specs: Mapping[str, TraitSettings]) -> list[str]:
    """The columns of the sample table that these traits are read from: for survival, the time and the event."""
    columns = []
    for name, spec in specs.items():
        if not is_survival(spec):
            columns.append(name)
        elif spec.type not in ("auto", "survival"):
            raise InputError(f'trait "{name}" is {spec.type}. Remove its `time` and `event`, or make it `survival`.')
        elif spec.time and spec.event and fold(spec.time) != fold(spec.event):
            columns += [spec.time, spec.event]
        else:
            raise InputError(
                f'survival trait "{name}" needs two columns of `samples`. '
                "Name them, as in `{type: survival, time: months, event: died}`."
            )
    return columns


def distinct_values(cells: list[str]) -> tuple[list[str], list[str]]:
    """The distinct numbers and the distinct words among the cells that are not missing, in file order."""
    distinct = np.array(list(dict.fromkeys(cells)), dtype=object)
    values = to_numbers(distinct.tolist())
    words = [cell for cell in distinct[np.isnan(values)] if cell.upper() not in MISSING]
    return distinct[~np.isnan(values) & (values != MISSING_CODE)].tolist(), words


def is_measured(cells: list[str]) -> bool:
    """Whether a column's first rows already show it to be a measurement, which spares a pass over the rest."""
    numbers, words = distinct_values(cells[:200])
    return len(numbers) >= 50 and not words


def read_measurements(table: Table, column: int, fix: str = "Use a number, or NA if it is missing.") -> Floats:
    """A column's numbers, NaN where missing or -9. Warns of what may be misjudged either way."""
    values = table.numbers(column, fix)
    where = f'{table.header.path.name}: column "{table.header.names[column]}"'
    coded = values == MISSING_CODE
    values[coded] = np.nan
    known = values[~np.isnan(values)]
    if coded.any():
        log.log(
            logging.WARNING if len(np.unique(known)) > 2 else logging.INFO,
            f"{where} holds -9 in {coded.sum():,} of its rows, which counts as missing. "
            "Where it is a true value, write -9.000001.",
        )
    for code in _OTHER_MISSING_CODES:
        rest = known[known != code]
        if 1 < len(rest) < len(known) and np.abs(rest - code).min() > max(np.ptp(rest), 1):
            log.warning(
                f"{where} holds {code} in {len(known) - len(rest):,} of its rows, far from all other values. "
                "It counts as a number; write NA if it means missing."
            )
    return values


def read_trait(table: Table, column: int, spec: TraitSettings, *, all_cells: list[str], fam: bool) -> Trait:
    """The trait over the table's rows. `all_cells` includes people with no genotypes, who show the coding too."""
    where = f'{table.header.path.name}: trait "{table.header.names[column]}"'
    kind, case = spec.type, spec.case
    if case is not None and kind not in ("auto", "binary"):
        raise InputError(f"{where} is {kind}, so it has no cases. Remove its `case` setting.")
    cells = table.columns[column]
    numbers, words = distinct_values(cells[:200] if is_measured(cells) else cells)
    if words and not numbers and kind in ("auto", "binary"):
        trait = Trait("binary", _from_words(table, column, words, case, where))
    else:
        values = read_measurements(table, column)
        codes = set(map(to_number, distinct_values(all_cells)[0])) if len(numbers) < 10 else set()
        if fam and kind in ("auto", "binary") and codes and codes <= {0, 1, 2}:
            values[values == 0] = np.nan
            if codes == {0, 1}:
                where += " (in a .fam file 1 is a control, 2 a case and 0 missing)"
        elif codes == {0, 1, 2}:
            values = _settle_zero_one_two(values, kind, case, where)
        trait = _from_numbers(table, column, values, "binary" if case is not None else kind, case, where)
    known = trait.values[~np.isnan(trait.values)]
    if trait.kind == "binary":
        log.info(f"{where} has {int(known.sum()):,} cases and {int((known == 0).sum()):,} controls.")
    else:
        log.info(f"{where} is {trait.kind}, and known for {len(known):,} people.")
    return trait


def _settle_zero_one_two(values: Floats, kind: str, case: str | None, where: str) -> Floats:
    if kind in ("continuous", "count"):
        return values
    if (kind, case) == ("auto", None) or (case is not None and to_number(case) != 2):
        raise InputError(
            f"{where} holds 0, 1 and 2. If 1 is a control, 2 a case and 0 missing, as in PLINK, give it the "
            "type `binary` under `traits`. Otherwise give it the type `count` or `continuous`."
        )
    log.warning(f"{where} is read as in PLINK: 2 is a case, 1 a control, and 0 missing ({(values == 0).sum():,}).")
    return np.where(values == 0, np.nan, values)


def _from_numbers(table: Table, column: int, values: Floats, kind: str, case: str | None, where: str) -> Trait:
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    shown = [f"{level:g}" for level in levels[:6]]
    _require_variation(shown, where)
    if kind == "binary" and len(levels) > 2:
        rarest = int(np.argmax(values == levels[np.argmin(counts)]))
        fix = f"A binary trait has two values, but this has {len(levels):,}. Write NA for missing ones."
        raise table.fault(column, rarest, fix + " Otherwise change its type.")
    if kind == "binary" or (kind == "auto" and len(levels) == 2):
        marked = levels[1] if case is None else to_number(case)
        if marked not in levels:
            raise InputError(f'{where} holds {show(shown)}, but its `case` is "{case}". Give one of the two.')
        return Trait("binary", np.where(np.isnan(values), np.nan, values == marked))
    if kind == "count":
        wrong = np.flatnonzero((values < 0) | (values % 1 > 0))
        if len(wrong):
            raise table.fault(column, wrong[0], "A count is a whole number, 0 or more. Correct it or the type.")
        return Trait("count", values)
    if kind == "auto" and len(levels) <= 4 and counts.sum() > 2 * len(levels):
        log.warning(
            f"{where} holds only {show(shown)}, and is analysed as continuous. If some of these mean missing, "
            "write NA for them; if not, give it the type `continuous`."
        )
    return Trait("continuous" if kind == "auto" else kind, values)


def _from_words(table: Table, column: int, words: list[str], case: str | None, where: str) -> Floats:
    cells = table.columns[column]
    folded = {word: fold(word) for word in words}
    levels = list(dict.fromkeys(folded.values()))
    _require_variation(words if len(levels) > 1 else words[:1], where)
    pair = next((pair for pair in CASE_AND_CONTROL if set(pair) <= set(levels)), None)
    if len(levels) > 2:
        stray = next(word for word in words if folded[word] not in (pair or levels[:2]))
        fix = f"A trait holds numbers or two words, but this has {show(words)}. Write NA if it is missing."
        raise table.fault(column, cells.index(stray), fix)
    if case is not None and fold(case) in levels:
        marked = fold(case)
    elif case is not None and not (pair and pair[0] in ("yes", "true") and fold(case) in ("true", "false")):
        raise InputError(f'{where} holds {show(words)}, but its `case` is "{case}". Give one of the two.')
    elif pair:
        marked = pair[case is not None and fold(case) == "false"]  # YAML reads a bare yes as true
    else:
        name = table.header.names[column]
        raise InputError(
            f'{where} holds {show(words)}. Say which is the case, as in `traits: {{"{name}": {{case: "{words[0]}"}}}}`.'
        )
    codes = {word: float(key == marked) for word, key in folded.items()}
    return np.array([codes.get(cell, np.nan) for cell in cells])


def _require_variation(levels: list[str], where: str) -> None:
    if len(levels) < 2:
        holds = f"has one value only, {show(levels)}," if levels else "has no value"
        raise InputError(
            f"{where} {holds} among the people with genotypes. A trait must vary: check the column and the file."
        )
