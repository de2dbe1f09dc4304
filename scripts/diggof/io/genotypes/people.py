"""The people of a genotype file, and how those of several files line up."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.errors import InputError

log = logging.getLogger(__name__)

MAX_PEOPLE = 2_000_000
NO_FAMILY = "0"
UNKNOWN_SEX, MALE, FEMALE = 0, 1, 2

_SEXES = {"1": MALE, "m": MALE, "male": MALE, "2": FEMALE, "f": FEMALE, "female": FEMALE}


class PloidyOnX:
    """What a file's calls on X show of who is haploid there, and so of their sex."""

    def __init__(self, n_people: int) -> None:
        self.unstated = False  # whether X has dosages that do not say who is haploid
        self._lead = np.zeros(n_people, np.int32)  # haploid calls less diploid ones
        self._called = np.zeros(n_people, bool)

    def add(self, haploid: Bools, diploid: Bools, called: Bools) -> None:
        """Count one variant. One with no haploid call shows nothing: it may be in a PAR."""
        if haploid.any():
            self._lead += haploid
            self._lead -= diploid
            self._called |= called

    def state(self) -> Ints:
        """All that was counted, as (3, people)."""
        return np.array([self._lead, self._called, np.full(len(self._lead), self.unstated)], np.int32)

    def add_state(self, state: Ints) -> None:
        """Count the variants of another's `state`."""
        self._lead += state[0]
        self._called |= state[1] > 0
        self.unstated |= bool(state[2].any())

    def may_be_haploid(self) -> Bools:
        """Who has not been shown to be diploid, in a file that has haploid calls."""
        return (self._lead >= 0) & self._called.any()

    def sex(self) -> Ints:
        """Male if mostly haploid. Unknown for everyone if no call is haploid."""
        return np.select([self._lead > 0, self._called], [MALE, FEMALE], UNKNOWN_SEX).astype(np.int8)


def check_people_count(path: Path, count: int) -> None:
    """Stop on a file with no people, or too many."""
    if count == 0:
        raise InputError(f"{path.name} lists no people, so it holds no genotypes. Give a file that has them.")
    if count > MAX_PEOPLE:
        raise InputError(
            f"{path.name} lists {count:,} people, and the limit is {MAX_PEOPLE:,}. Export a subset of them."
        )


def people_frame(
    path: Path, iids: Sequence[str], fids: Sequence[str] | None = None, sexes: Sequence[str] | None = None
) -> pd.DataFrame:
    """The frame FID, IID, sex (0 unknown, 1 male, 2 female) from the cells of `path`."""
    check_people_count(path, len(iids))
    codes = [_SEXES.get(sex.lower(), UNKNOWN_SEX) for sex in sexes or [""] * len(iids)]
    people = pd.DataFrame(
        {
            "FID": pd.array(fids or [NO_FAMILY] * len(iids), dtype="str"),
            "IID": pd.array(iids, dtype="str"),
            "sex": np.array(codes, np.int8),
        }
    )
    repeated = people["IID"][people.duplicated(["FID", "IID"])]
    if len(repeated):
        raise InputError(
            f'{path.name} lists the person "{repeated.iloc[0]}" more than once. Give each person their own ID.'
        )
    return people


def align_people(files: Sequence[tuple[str, pd.DataFrame]]) -> tuple[pd.DataFrame, list[Ints | None]]:
    """Everyone in any of the named frames, in order of first appearance.

    Also returns, for each file, the column of each of those people in it (-1 if absent), or None where the
    file has exactly these people in this order.
    """
    first_name, everyone = files[0]
    places: list[Ints] = [np.arange(len(everyone))]
    for name, people in files[1:]:
        place = find_people(people, everyone)
        new = place < 0
        if new.all():
            raise InputError(
                f"{name} and {first_name} have no people in common: their IDs look like "
                f"{', '.join(people['IID'][:3])} and {', '.join(everyone['IID'][:3])}. "
                "The genotype files must hold different variants of the same people."
            )
        place[new] = len(everyone) + np.arange(new.sum())
        everyone = pd.concat([everyone, people[new]], ignore_index=True)
        sex = everyone["sex"].to_numpy(copy=True)
        sex[place] = np.where(sex[place] == UNKNOWN_SEX, people["sex"], sex[place])
        everyone["sex"] = sex
        places.append(place)
    partial = [(name, len(people)) for name, people in files if len(people) < len(everyone)]
    if partial:
        name, count = min(partial, key=lambda file: file[1])
        log.warning(
            f"{len(partial)} of the {len(files)} genotype files lack some of the {len(everyone):,} people "
            f"({name} has {count:,}). People's calls count as missing in the files that lack them."
        )
    return everyone, [_columns(place, len(everyone)) for place in places]


def find_people(people: pd.DataFrame, among: pd.DataFrame) -> Ints:
    """The row of each person in `among`, or -1, under the way of writing IDs that finds the most."""
    if people[["FID", "IID"]].equals(among[["FID", "IID"]]):
        return np.arange(len(people))
    pairs = [(people["FID"] + "\t" + people["IID"], among["FID"] + "\t" + among["IID"])]
    pairs += [
        (people["IID"], among["IID"]),
        (people["IID"], among["FID"] + "_" + among["IID"]),
        (people["FID"] + "_" + people["IID"], among["IID"]),
    ]
    found = [pd.Index(known).get_indexer(ids) for ids, known in pairs if ids.is_unique and known.is_unique]
    return max(found, key=lambda rows: int((rows >= 0).sum()))


def _columns(place: Ints, n_people: int) -> Ints | None:
    if np.array_equal(place, np.arange(n_people)):
        return None
    columns = np.full(n_people, -1)
    columns[place] = np.arange(len(place))
    return columns
