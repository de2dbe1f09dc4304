"""Column names that carry a trait, an ancestry or a build, such as BETA.Y1, pval_EUR, BMI_beta and pos_hg19."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from diggof.errors import InputError
from diggof.io.tables.values import show

P_ROLES = frozenset({"p", "mlog10p", "log10p", "ln_p"})
EFFECT_ROLES = frozenset({"beta", "odds_ratio", "z"})
RESULT_ROLES = P_ROLES | EFFECT_ROLES | {"se"}
SIZE_ROLES = frozenset({"n", "n_cases", "n_controls"})

_USUAL_SUFFIX = re.compile(r"Y\d+|EUR|AFR|AMR|EAS|SAS|CSA|MID|meta(_hq)?", re.IGNORECASE)
_NOT_THE_STUDYS_FREQUENCY = re.compile(r"se|sd|min|max|diff|a|cas|cases?|ref|a2|oa|nea|other.*|1.*|gnomad.*|hapmap.*")
_COUNTED = re.compile(r"(FRQ_[AU])_\d+")  # daner files put the number of people here
_BUILD = r"(?:hg|b|grch|ncbi|build)(18|19|36|37|38)"
_PLACES = {"chrom": "(?:chrom|chr|chromosome|chrc)", "pos": "(?:pos|bp|position|basepairlocation)"}
_BUILD_NUMBERS = {"NCBI36": ("18", "36"), "GRCh37": ("19", "37"), "GRCh38": ("38",)}


class Suffixed(NamedTuple):
    """A known name, its role, and the rest of the column's name, whether that comes after or before."""

    stem: str
    role: str
    suffix: str


def name_key(name: str) -> str:
    """The form in which column names are compared: without letter case or punctuation."""
    return re.sub(r"[^a-z0-9]", "", name.lower())


def split_name(name: str, known: Mapping[str, str]) -> Suffixed | None:
    """Split off the longest name that `known` gives a role for, by its key. None if the whole name is one."""
    if name_key(name) in known:
        return None
    halves = [(name[: gap.start()], name[gap.end() :]) for gap in re.finditer(r"[._ -]", name)]
    splits = [(stem, rest) for pair in halves for stem, rest in (pair, pair[::-1]) if rest and name_key(stem) in known]
    if not splits:
        return None
    stem, rest = max(splits, key=lambda split: len(split[0]))
    return Suffixed(stem, known[name_key(stem)], rest)


def studies_in(header: Sequence[str], known: Mapping[str, str]) -> list[str]:
    """The suffixes that mark a study's results: the usual ones, and any that both a p-value and an effect carry."""
    splits = [split for name in header if (split := split_name(name, known))]
    with_effect = {split.suffix for split in splits if split.role in {"beta", "odds_ratio"}}
    tested = (split.suffix for split in splits if split.role in P_ROLES | {"z"})
    return list(dict.fromkeys(each for each in tested if each in with_effect or _USUAL_SUFFIX.fullmatch(each)))


def choose_suffix(header: Sequence[str], named: Mapping[str, str], known: Mapping[str, str], file: str) -> str | None:
    """The study that the `named` results belong to, or else the only one. Stops if nothing chooses among several."""
    studies = studies_in(header, known)
    results = [name for role, name in named.items() if role in RESULT_ROLES]
    chosen = {split.suffix for name in results if (split := split_name(name, known))} & set(studies)
    if len(chosen) == 1:
        return chosen.pop()
    plain = {known.get(name_key(name)) for name in header} | set(named)
    if plain & (P_ROLES | {"z"}) or ("se" in plain and plain & EFFECT_ROLES):
        return None
    if len(studies) > 1:
        raise InputError(
            f"{file} holds several results, whose columns are marked {show(studies, 20)}. "
            "Say which suffix to use, with `columns: {suffix: NAME}`."
        )
    return studies[0] if studies else None


def plain_names(
    header: Sequence[str], suffix: str | None, build: str | None, known: Mapping[str, str], file: str
) -> list[str]:
    """The header with the study's and the build's columns under plain names, and "" for those that they displace."""
    names = [match[1] if (match := _COUNTED.fullmatch(name)) else name for name in header]
    if suffix:
        names = _of_study(names, suffix, known, file)
    for role, words in _PLACES.items():
        pattern = re.compile(f"{words}{_BUILD}|{_BUILD}{words}")
        matches = map(pattern.fullmatch, map(name_key, names))
        found = {column: match[1] or match[2] for column, match in enumerate(matches) if match}
        usable = [column for column, number in found.items() if not build or number in _BUILD_NUMBERS[build]]
        if len(usable) == 1 and (build or not _has(names, {role}, known)):
            names = _without(names, {role}, known)
            names[usable[0]] = role
    return names


def stray_column(names: Sequence[str], role: str, suffix: str | None, known: Mapping[str, str]) -> int | None:
    """The one column such as EAF_UKB or N_EUR that could serve as a frequency or a sample size, if no study owns it."""
    others = {study.lower() for study in studies_in(names, known)}
    columns = []
    for column, name in enumerate(names):
        split = split_name(name, known)
        if not split or split.role != role or split.suffix.lower() in others:
            continue
        if _USUAL_SUFFIX.fullmatch(split.suffix):
            fits = suffix is None
        else:  # N_studies and N_missing are no sample sizes
            fits = role == "freq" and not _NOT_THE_STUDYS_FREQUENCY.fullmatch(name_key(split.suffix))
        if fits:
            columns.append(column)
    return columns[0] if len(columns) == 1 else None


def _of_study(names: Sequence[str], suffix: str, known: Mapping[str, str], file: str) -> list[str]:
    mark = re.escape(suffix.strip("._-"))
    pattern = re.compile(rf"(.+?)[._ -]{mark}|{mark}[._ -](.+)", re.IGNORECASE)
    stems = {column: match[1] or match[2] for column, name in enumerate(names) if (match := pattern.fullmatch(name))}
    if not stems:
        raise InputError(f'{file} has no column with the suffix "{suffix}". Its header has {show(names, 40)}.')
    # An overall p-value beside pval_AFR must not be taken for that study's.
    own = list(stems.values())
    groups = (P_ROLES, SIZE_ROLES, {"freq"}, {"se"})
    displaced = {role for group in groups if _has(own, group, known) for role in group}
    if _has(own, EFFECT_ROLES, known):
        displaced |= RESULT_ROLES
    taken = set(map(name_key, own))
    rest = ["" if name_key(name) in taken else name for name in _without(names, displaced, known)]
    return [stems.get(column, name) for column, name in enumerate(rest)]


def _has(names: Sequence[str], roles: Collection[str], known: Mapping[str, str]) -> bool:
    return any(known.get(name_key(name), "") in roles for name in names)


def _without(names: Sequence[str], roles: Collection[str], known: Mapping[str, str]) -> list[str]:
    return ["" if known.get(name_key(name), "") in roles else name for name in names]
