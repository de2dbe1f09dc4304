"""Column names that end in a trait, an ancestry or a build, such as BETA.Y1, pval_EUR and pos_hg19."""

import re
from collections.abc import Sequence

from diggof.errors import InputError
from diggof.io.tables.values import show

_STUDY = re.compile(r"(.+?)[._-](Y\d+|EUR|AFR|AMR|EAS|SAS|CSA|MID|meta(?:_hq)?)", re.IGNORECASE)
_BUILD = re.compile(r"(?:pos|bp|position)[._ (-]*(?:hg|b|grch|build)[._ ]?(18|19|36|37|38)\)?", re.IGNORECASE)
_COUNTED = re.compile(r"(FRQ_[AU])_\d+")  # daner files put the number of people here
_P_VALUE = re.compile(r"p|p[._-]?val(ue)?|(m|neg_?)?log_?10_?p(val)?|z", re.IGNORECASE)
_BUILD_NUMBERS = {"NCBI36": ("18", "36"), "GRCh37": ("19", "37"), "GRCh38": ("38",)}


def plain_names(header: Sequence[str], suffix: str | None, build: str | None, file: str, *, ask: bool) -> list[str]:
    """The header with the chosen study's and build's columns under their plain names.

    With `ask`, stops if there are p-values of several studies and nothing chooses among them.
    """
    names = [match[1] if (match := _COUNTED.fullmatch(name)) else name for name in header]
    tested = [match[2] for name in names if (match := _STUDY.fullmatch(name)) and _P_VALUE.fullmatch(match[1])]
    studies = list(dict.fromkeys(tested))
    if suffix is None and not any(map(_P_VALUE.fullmatch, names)):
        if len(studies) > 1 and ask:
            raise InputError(
                f"{file} holds several results, whose columns end in {show(studies, 20)}. "
                "Say which suffix to use, with `columns: {suffix: NAME}`."
            )
        suffix = studies[0] if len(studies) == 1 else None
    if suffix:
        ending = re.compile(rf"(.+?)[._-]{re.escape(suffix.lstrip('._-'))}", re.IGNORECASE)
        stems = {column: match[1] for column, name in enumerate(names) if (match := ending.fullmatch(name))}
        if not stems:
            raise InputError(f'{file} has no column that ends in "{suffix}". Its header has {show(header, 40)}.')
        taken = {stem.lower() for stem in stems.values()}
        names = [stems.get(column, "" if name.lower() in taken else name) for column, name in enumerate(names)]
    builds = {column: match[1] for column, name in enumerate(names) if (match := _BUILD.fullmatch(name))}
    usable = [column for column, number in builds.items() if not build or number in _BUILD_NUMBERS[build]]
    if len(usable) == 1:
        names[usable[0]] = "pos_of_build"
    return names


def suffix_of(name: str) -> str | None:
    """The trait or ancestry that a column's name ends in."""
    return match[2] if (match := _STUDY.fullmatch(name)) else None
