"""The predictions of regenie's step 1: its _pred.list, and the .loco file of each trait."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.io.genotypes.people import NO_FAMILY
from diggof.io.samples.ids import SharedIdError, match_people
from diggof.io.samples.prediction_list import HEADER
from diggof.io.tables.decoding import open_text
from diggof.io.tables.values import to_numbers

_LONGEST_LINE = 1 << 28  # a line holds everyone


def read_predictions(path: str | Path, people: pd.DataFrame) -> dict[str, Floats]:
    """For each chromosome, everyone's prediction from the other chromosomes; NaN for people without all of them.

    regenie numbers the rows from 1, and the last stands for X, whatever the number of autosomes.
    """
    path, rows = Path(path), list[Floats]()
    with open_text(path, longest=_LONGEST_LINE) as text:
        lines = _cells(text)
        names = next(lines, (1, [""]))[1]
        if names[0] != HEADER:
            raise InputError(f"{path.name} does not start with {HEADER}. Name a .loco file of regenie's step 1.")
        person = _match(path, names[1:], people)
        for number, cells in lines:
            values = np.full(len(people), np.nan)
            values[person[person >= 0]] = _row(f"{path.name} line {number}", cells, names, len(rows) + 1)[person >= 0]
            rows.append(values)
    if len(rows) < 2:
        raise InputError(f"{path.name} has no row for each chromosome. Run regenie's step 1 again, to its end.")
    matrix = np.array(rows)
    matrix[:, np.isnan(matrix).any(axis=0)] = np.nan
    return dict(zip([*map(str, range(1, len(rows))), "X"], matrix, strict=True))


def _cells(lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
    return ((number, cells) for number, line in enumerate(lines, 1) if (cells := line.split()))


def _row(place: str, cells: list[str], names: list[str], chromosome: int) -> Floats:
    if cells[0] == "0":
        raise InputError(
            f"{place} holds predictions from the whole genome, which would absorb the signal of the genes under "
            "test. Give the _pred.list of the .loco files, not the _prs.list."
        )
    if cells[0] != str(chromosome):
        raise InputError(f'{place} starts with "{cells[0][:20]}", not {chromosome}. Give the file as regenie wrote it.')
    if len(cells) != len(names):
        raise InputError(
            f"{place} has {len(cells) - 1:,} values for {len(names) - 1:,} people. If the file was cut short, copy it "
            "again."
        )
    values = to_numbers(cells[1:])
    for column in np.flatnonzero(~np.isfinite(values)) + 1:
        if cells[column] != "NA":
            raise InputError(f'{place} holds "{cells[column][:20]}" for {names[column]}. Use a number, or NA.')
    return values


def _match(path: Path, names: list[str], people: pd.DataFrame) -> Ints:
    """regenie joins FID and IID with an underscore. Where the genotypes have no FID, step 1 may have had any."""
    iids = people["IID"].astype("str")
    attempts = []
    for fids in (people["FID"].astype("str"), iids, "0"):
        joined = fids + "_" + iids
        attempts.append(pd.Series(np.arange(len(people)), joined)[~joined.duplicated(keep=False).to_numpy()])
    found = [attempt.reindex(names, fill_value=-1).to_numpy() for attempt in attempts]
    with suppress(SharedIdError):
        found.append(match_people(names, None, people))  # a VCF that PLINK wrote names people in the same way
    if (people["FID"].astype("str").isin(["", NO_FAMILY]) | (people["FID"] == iids)).all():
        found.append(_by_ending(names, iids))
    person = max(found, key=lambda each: np.count_nonzero(each >= 0))
    if (person < 0).all():
        raise InputError(
            f'{path.name} names nobody in the genotypes: its first is "{"".join(names[:1])}", and theirs is '
            f'"{people["FID"].iloc[0]}_{iids.iloc[0]}". Run step 1 with the same FIDs and IIDs.'
        )
    if (repeated := pd.Series(person).duplicated().to_numpy() & (person >= 0)).any():
        raise InputError(f'{path.name} line 1 names "{names[repeated.argmax()]}" twice. Remove one column.')
    return person


def _by_ending(names: list[str], iids: pd.Series) -> Ints:
    """Who each name is, by the longest IID that follows an underscore in it. -1 where two names would be one person."""
    places = {iid: place for place, iid in enumerate(iids)}
    person = pd.Series([next((places[end] for end in _endings(name) if end in places), -1) for name in names])
    return person.mask(person.duplicated(keep=False), -1).to_numpy(int)


def _endings(name: str) -> list[str]:
    """The IIDs that a name may hold, longest first. An FID of 0, or one equal to the IID, leaves only one."""
    endings = [name[at + 1 :] for at, letter in enumerate(name) if letter == "_"]
    return [iid for iid in endings if name in (f"0_{iid}", f"{iid}_{iid}")] or endings
