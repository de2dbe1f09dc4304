"""Short ways to name files: globs, ranges in braces, and the prefix of a fileset."""

import glob
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from pathlib import Path

from diggof.config.schema import absolute
from diggof.errors import InputError
from diggof.io.genotypes.filesets import FORMATS, companions

_SUFFIXES = tuple(suffix for kind in FORMATS for suffix in kind.suffixes)
_PLINK_SUFFIXES = (".bed", ".pgen")
_BRACES = re.compile(r"\{(?:(\d{1,4})\.\.(\d{1,4})|([^{},]*(?:,[^{},]*)+))\}")
_WILDCARD = re.compile(r"[*?]|\[.+\]")
_MOST_NAMES = 100_000


def expand_files(setting: str, entries: Sequence[str], folder: Path) -> list[str]:
    """The files that `entries` stand for, as a shell would list them but in natural order."""
    return [
        file
        for entry in entries
        for name in _unbraced(setting, entry, folder)
        for file in _globbed(setting, name, folder)
    ]


def expand_genotypes(setting: str, entries: Sequence[str], folder: Path, others: Collection[str]) -> list[str]:
    """As `expand_files`, with one file for each fileset. A glob passes over `others`, such as a BED of genes."""
    files = []
    for name in (name for entry in entries for name in _unbraced(setting, entry, folder)):
        if not _is_pattern(name, folder):
            files.append(_completed(setting, absolute(name, folder)))
            continue
        named = name.lower().endswith(_SUFFIXES)
        found = _matches(name, folder) + ([] if named else [f for s in _SUFFIXES for f in _matches(name + s, folder)])
        found = [file for file in dict.fromkeys(found) if file.lower().endswith(_SUFFIXES) and file not in others]
        if not found:
            raise _no_match(setting, name, "genotype file")
        stems = Counter(map(_stem, found))
        if twins := [file for file in found if stems[_stem(file)] > 1]:
            raise _ambiguous(setting, name, sorted(twins)[:2])
        files += sorted(found, key=natural_key)
    return files


def natural_key(name: str) -> list[tuple[str, int]]:
    """chr2 comes before chr10, and that before chrX."""
    return [(text, int(number or -1)) for text, number in re.findall(r"(\D*)([0-9]*)", name)]


def _unbraced(setting: str, entry: str, folder: Path) -> list[str]:
    """chr{1..22} and chr{21,22,X}. A file that really has such a name is itself."""
    if _exists(absolute(entry, folder)):
        return [entry]
    names = list(islice(_alternatives(entry), _MOST_NAMES + 1))
    if len(names) > _MOST_NAMES:
        raise InputError(f'`{setting}` is "{entry}", which stands for over {_MOST_NAMES:,} files. List fewer.')
    return sorted(set(names), key=natural_key)


def _alternatives(entry: str) -> Iterator[str]:
    if not (match := _BRACES.search(entry)):
        yield entry
        return
    first, last, listed = match.groups()
    width = len(first) if first and first.startswith("0") else 0
    ends = sorted(map(int, (first, last))) if first else [0, 0]
    for choice in listed.split(",") if listed else (f"{n:0{width}}" for n in range(ends[0], ends[1] + 1)):
        yield from _alternatives(entry[: match.start()] + choice.strip() + entry[match.end() :])


def _globbed(setting: str, name: str, folder: Path) -> list[str]:
    if not _is_pattern(name, folder):
        return [absolute(name, folder)]
    if not (found := _matches(name, folder)):
        raise _no_match(setting, name, "file")
    return sorted(found, key=natural_key)


def _is_pattern(name: str, folder: Path) -> bool:
    path = absolute(name, folder)
    return bool(_WILDCARD.search(name)) and not any(_exists(path + suffix) for suffix in ("", *_SUFFIXES))


def _matches(pattern: str, folder: Path) -> list[str]:
    """The config's own folder may have brackets in its name, so it is no part of the pattern."""
    names = glob.glob(str(Path(pattern).expanduser()), root_dir=folder)  # noqa: PTH207 - Path.glob takes no absolute one
    return [path for name in names if not Path(path := absolute(name, folder)).is_dir()]


def _completed(setting: str, path: str) -> str:
    """The file that a prefix stands for. PLINK's formats come first, as only PLINK takes a prefix."""
    if path.lower().endswith(_SUFFIXES) or _exists(path):
        return path
    present = [path + suffix for suffix in _SUFFIXES if _exists(path + suffix)]
    plink = [file for file in present if file.endswith(_PLINK_SUFFIXES) and all(map(_exists, companions(file)))]
    if len(choices := plink or present) > 1:
        raise _ambiguous(setting, Path(path).name, choices)
    if not choices:
        raise InputError(
            f"`{setting}` is {path}, but no file has that name, with or without one of {', '.join(_SUFFIXES)}. "
            "Correct the path: a relative one starts at the folder of the config."
        )
    return choices[0]


def _stem(file: str) -> str:
    return next(file[: -len(suffix)] for suffix in _SUFFIXES if file.lower().endswith(suffix))


def _exists(path: str | Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - it does not raise on a name that is too long


def _no_match(setting: str, name: str, kind: str) -> InputError:
    return InputError(
        f'`{setting}` is "{name}", which matches no {kind}. '
        "Correct the pattern: a relative one starts at the folder of the config."
    )


def _ambiguous(setting: str, name: str, files: Sequence[str]) -> InputError:
    both = " and ".join(Path(file).name for file in files)
    return InputError(f'`{setting}` is "{name}", which could mean {both}. Add the suffix of the one to use.')
