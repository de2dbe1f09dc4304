"""Joining a table's rows to the genotyped people, by ID."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from diggof.arrays import Ints
from diggof.errors import InputError
from diggof.io.tables.reader import Header, Table
from diggof.io.tables.values import fold, show, suggest

log = logging.getLogger(__name__)

FAMILY_NAMES = ("FID", "ID_1", "family_id", "famid")
INDIVIDUAL_NAMES = ("IID", "ID_2")
USUAL_NAMES = (
    *(
        f"{who}{rest}"
        for who in ("sample", "individual", "participant", "subject", "person", "patient")
        for rest in ("_id", "id", " id", ".id", "_name", "")
    ),
    *("id", "ind_id", "eid", "f.eid", "s"),
)


class SharedIdError(InputError):
    """An IID belongs to several people, and no FID says which is meant."""


def match_people(ids: Sequence[str], families: Sequence[str] | None, people: pd.DataFrame) -> Ints:
    """The person of each row, -1 for none: by IID, by FID too where the IID repeats, or as FID_IID.

    Names are joined, never split, since either part may hold an underscore.
    """
    best = np.full(len(ids), -1)
    for person in _attempts(ids, families, people["IID"].tolist(), people["FID"].tolist()):
        if (person >= 0).sum() > (best >= 0).sum():
            best = person
        if (best >= 0).sum() >= min(len(ids), len(people)):
            break
    return best


def _attempts(ids: Sequence[str], families: Sequence[str] | None, iids: list[str], fids: list[str]) -> Iterator[Ints]:
    person = _look_up(ids, iids)
    found = person >= 0
    shared = np.zeros(len(ids), dtype=bool)
    if len(set(iids)) < len(iids):
        shared[found] = pd.Series(iids, dtype=object).duplicated(keep=False).to_numpy()[person[found]]
    if families is None and shared.any():
        raise SharedIdError(ids[int(np.argmax(shared))])
    if families is not None:
        repeated = found.copy()
        repeated[found] = np.bincount(person[found])[person[found]] > 1
        if shared.any() or repeated.any():
            exact = _look_up(_join(families, ids, "\t"), _join(fids, iids, "\t"))
            # Rows that the FID does not tell apart stay with their person, to be merged or refused.
            settled = shared | (repeated & np.isin(person, exact))
            person = np.where(settled, exact, person)
    yield person
    yield _look_up(_join(ids if families is None else families, ids, "_"), iids)
    yield _look_up(ids, _join(fids, iids, "_"))


def _join(first: Sequence[str], second: Sequence[str], mark: str) -> list[str]:
    return list(map(mark.join, zip(first, second, strict=True)))


def _look_up(names: Sequence[str], known: list[str]) -> Ints:
    places = dict(zip(known, range(len(known)), strict=True))
    return np.array([places.get(name, -1) for name in names], dtype=np.int64)


def id_columns(header: Header, id_column: str | None) -> list[int]:
    """The columns that may hold the IDs. Failing a usual name, that is the first."""
    if id_column is not None:
        return [header.index(id_column)]
    if (column := header.find(*INDIVIDUAL_NAMES)) is not None:
        return [column]
    return sorted({column for name in USUAL_NAMES if (column := header.find(name)) is not None}) or [0]


def join_table(table: Table, people: pd.DataFrame, id_column: str | None) -> tuple[Ints, int]:
    """The person of each row (-1 for none), and the column of IDs. Stops if nobody is shared."""
    header, name = table.header, table.header.path.name
    family = header.find(*FAMILY_NAMES)
    matches = {}
    for column in id_columns(header, id_column):
        families = None if family in (None, column) else table.columns[family or 0]
        try:
            matches[column] = match_people(table.columns[column], families, people)
        except SharedIdError as error:
            fix = "Several genotyped people have this IID. Add a FID column to tell them apart."
            raise table.fault(column, table.columns[column].index(str(error)), fix) from None
    column = max(matches, key=lambda column: int((matches[column] >= 0).sum()))
    person, ids = matches[column], table.columns[column]
    for other, rival in matches.items():
        if ((rival >= 0) & (rival != person)).any():
            raise InputError(
                f'{name}: columns "{header.names[column]}" and "{header.names[other]}" both hold IDs of '
                "genotyped people, and they disagree. Set `id_column` to the right one."
            )
    named = id_column is not None or fold(header.names[column]) in map(fold, INDIVIDUAL_NAMES + USUAL_NAMES)
    # An unnamed column of numbers may merely count the rows, and still meet numeric IDs.
    if not named and all(ids[row].isdecimal() for row in np.flatnonzero(person >= 0)):
        raise InputError(
            f'{name} has no column of IDs.{suggest("IID", header.names)} Name it "IID", or set `id_column`. '
            f"{header.describe()} The genotypes have IDs such as {show(people['IID'][:3])}."
        )
    hint = near_misses([ids[row] for row in np.flatnonzero(person < 0)], people, person)
    if not (person >= 0).any():
        raise InputError(
            f'{name} and the genotypes share no IDs. Column "{header.names[column]}" has {show(ids[:3])}; '
            f"the genotypes have {show(people['IID'][:3])}. "
            + (hint or "Write the same IDs in both, or set `id_column` to the column that holds them.")
        )
    if hint:
        log.warning(f"{name}: {hint} Until then, those people are left out.")
    if not named:
        log.info(f"{name} has no IID column, so its first column gives the IDs.")
    return person, column


def near_misses(unmatched: list[str], people: pd.DataFrame, person: Ints) -> str:
    """Two sentences about IDs that a spreadsheet seems to have changed; empty if there are none."""
    if not unmatched:
        return ""
    absent = np.ones(len(people), dtype=bool)
    absent[person[person >= 0]] = False
    loose = {_loosely(iid): iid for iid in people["IID"][absent].tolist()}
    pairs = Counter((own, loose[key]) for own in unmatched if loose.get(key := _loosely(own), own) != own)
    if not pairs:
        return ""
    own, theirs = next(iter(pairs))
    return (
        f"{len(pairs):,} of its IDs differ from the genotypes' only in letter case or the form of a number, "
        f'such as "{own}" and "{theirs}". If they are the same people, write the IDs as the genotypes do.'
    )


def _loosely(iid: str) -> str:
    """An ID as a spreadsheet may leave it."""
    if iid[:1].isdigit():
        try:
            return repr(float(iid))
        except ValueError:
            pass
    return iid.casefold()
