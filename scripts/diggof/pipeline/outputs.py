"""The files in a results folder that bear a name which a run writes. The rules say which names those are."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

# The report draws these. Their names follow the results, so no rule can declare them.
FIGURES = [
    f"figures/{stem}.{kind}" for stem in ("pcs", r"{trait}.{rank,\d\d}.{gene,[\w.-]+}") for kind in ("png", "pdf")
]
TRANSCRIPT, TRANSCRIPT_HEADING = "logs/snakemake.log", "# Snakemake's output, from the run of "
_WILDCARD = re.compile(r"\{(\w+)(?:,((?:[^{}]|\{[\d,]+\})*))?\}")


def written_by(rules: Iterable[Any]) -> list[str]:
    """The patterns of the outputs and logs of Snakemake's rules, with each wildcard's constraint."""
    return [TRANSCRIPT, *(str(name) for rule in rules for name in (*rule.output, *rule.log))]


def existing(output: Path, patterns: Iterable[str], traits: Iterable[str]) -> Iterator[str]:
    """The names under `output` that fit a pattern, and anything but a folder where a pattern needs one."""

    @cache
    def listing(folders: str) -> list[str]:
        found = output.glob(folders) if folders else [output]
        return [path.relative_to(output).as_posix() for folder in found for path in folder.glob("*")]

    general = {_WILDCARD.sub(lambda found: "{trait}" if found[1] == "trait" else found[0], each) for each in patterns}
    specific = sorted({each.replace("{trait}", trait) for trait in traits or [""] for each in general})
    for pattern in specific:
        if _WILDCARD.search(pattern):
            # The last part is listed by its folder, since a glob passes over a broken link.
            yield from filter(_expression(pattern).fullmatch, listing(_WILDCARD.sub("*", pattern).rpartition("/")[0]))
        elif os.path.lexists(output / pattern):  # which also finds Report.html, where letter case is ignored
            yield pattern
    for parent in sorted({parent for each in specific for parent in Path(_WILDCARD.sub("*", each)).parents[:-1]}):
        if os.path.lexists(output / parent) and not (output / parent).is_dir():
            yield parent.as_posix()


def _expression(pattern: str) -> re.Pattern[str]:
    parts = _WILDCARD.split(pattern)
    wildcards = [f"(?:{constraint or '[^/]+'})" for constraint in parts[2::3]]
    return re.compile("".join(re.escape(text) + each for text, each in zip(parts[::3], [*wildcards, ""], strict=True)))
