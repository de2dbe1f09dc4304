"""Sets of variants in SKAT, SAIGE or regenie form or as a table, and sets of genes in GMT form."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from diggof.errors import InputError
from diggof.io.cells import MISSING, show, to_position
from diggof.io.chromosomes import STANDARD, normalise
from diggof.io.gene_names import GENE_ID_NAMES, SYMBOL_NAMES
from diggof.io.rows import SPACES, Row, detect_separator, first_lines, read_rows, without_titles
from diggof.io.text import find_header, read_columns
from diggof.io.variant_tables import LOCATING_NAMES, Locator

log = logging.getLogger(__name__)

_SET_NAMES = ("set", "set_id", "setid", "set_name", "set name", "group", "unit", "pathway", "region")
_SAIGE_LINES = ("var", "anno", "weight")
_MEMBER_MARKS = re.compile(r"[,\s]+")
_FORMS = (
    "Give a set and a variant on each line (SKAT), `var` and `anno` lines (SAIGE), or a set, chromosome, "
    "position and comma-joined variants (regenie)."
)


@dataclass
class Sets:
    """Sets in the order of the file. `members[i]` is in set number `owners[i]`, with SAIGE's `labels[i]`."""

    numbers: dict[str, int] = field(default_factory=dict)
    owners: list[int] = field(default_factory=list)
    members: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    places: dict[int, tuple[str, int]] = field(default_factory=dict)  # as regenie's form states them

    def add(self, name: str, members: Sequence[str]) -> int:
        number = self.numbers.setdefault(name, len(self.numbers))
        self.owners += [number] * len(members)
        self.members += members
        return number


def read_sets(path: str | Path) -> Sets:
    """Sets of variants. The content tells the form."""
    path = Path(path)
    if ".gmt" in map(str.lower, path.suffixes):
        raise InputError(f"{path.name} holds sets of genes. Also set `genes`, a table of their positions.")
    if sets := _from_table(path):
        return sets
    lines = [line for _, line in first_lines(path)]
    separator = detect_separator(lines)
    if separator == "\t" and any(re.match(r"\S+\s+var\s", line) for line in lines):
        separator = SPACES
    rows = list(read_rows(path, separator, mixed=True))
    if not rows:
        raise InputError(f"{path.name} holds only comments. {_FORMS}")
    forms = {_is_saige: _from_saige, _is_regenie: _from_regenie, _is_skat: _from_skat}
    form = max(forms, key=lambda form: sum(form(row.cells) for row in rows[:1000]))
    rows = without_titles(path, rows, _names_a_variant if form is _is_skat else form)
    for row in rows:
        if not form(row.cells):
            raise InputError(
                f"{path.name} line {row.line}: {show([' '.join(row.cells)])} does not list a set's variants "
                f"as the file's form needs. {_FORMS} Gene positions belong under `genes`."
            )
    return forms[form](path, rows)


def read_gene_sets(path: str | Path) -> Sets:
    """Sets of genes: a name, a description that may be empty, then the genes."""
    path, sets = Path(path), Sets()
    tabs = any("\t" in line for _, line in first_lines(path))
    rows = list(read_rows(path, "\t" if tabs else None))
    variants = bool(rows) and all(_is_saige(row.cells) or _is_regenie(row.cells) for row in rows)
    if variants or not any(len(row.cells) > 2 for row in rows):
        raise InputError(
            f"{path.name} is not in GMT form: a name, a description and genes on each line, split by tabs. "
            "Only that form goes with `genes`. If it holds sets of variants, remove `genes` from the config."
        )
    for row in without_titles(path, rows, lambda cells: len(cells) > 1):
        _require_new(path, row, sets)
        sets.add(row.cells[0], list(dict.fromkeys(filter(None, row.cells[2:]))))
    return sets


def _from_table(path: Path) -> Sets | None:
    names = (*_SET_NAMES, *SYMBOL_NAMES, *GENE_ID_NAMES)
    header = find_header(path, (*names, *LOCATING_NAMES))
    column, locator = header.find(*names), Locator.of(header, by_position=True)
    if column is None or locator is None:
        return None
    table, sets = read_columns(header, {column, *locator.columns}), Sets()
    for name, member in zip(table.columns[column], locator.names(table), strict=True):
        if name.upper() not in MISSING:
            sets.add(name, _split_alts(member))
    if nameless := sum(name.upper() in MISSING for name in table.columns[column]):
        log.info(f'{path.name} has no "{header.names[column]}" in {nameless:,} rows, which are in no set.')
    return sets


def _split_alts(member: str) -> list[str]:
    """1:5:A:C,G is two variants, and so is rs1,rs2."""
    if "," not in member:
        return [member]
    first, *others = _MEMBER_MARKS.split(member)
    site = first[: first.rfind(":") + 1]
    return [first, *(other if ":" in other else site + other for other in others if other)]


def _is_saige(cells: list[str]) -> bool:
    return len(cells) > 1 and cells[1].lower() in _SAIGE_LINES


def _is_regenie(cells: list[str]) -> bool:
    if len(cells) < 4 or to_position(cells[2]) is None:
        return False
    is_bed = normalise(cells[0]) in STANDARD and normalise(cells[1]) not in STANDARD
    return not is_bed and not (cells[3].isdecimal() and int(cells[3]) > int(float(cells[2])) > 99)


def _is_skat(cells: list[str]) -> bool:
    return len(cells) == 2 and all(cells)


def _names_a_variant(cells: list[str]) -> bool:
    """A title of two words has SKAT's form too, but the name of a variant holds a digit."""
    return _is_skat(cells) and any(map(str.isdigit, cells[1]))


def _from_skat(path: Path, rows: list[Row]) -> Sets:
    sets = Sets()
    for row in rows:
        sets.add(row.cells[0], _split_alts(row.cells[1]))
    return sets


def _from_regenie(path: Path, rows: list[Row]) -> Sets:
    sets = Sets()
    for row in rows:
        name, chrom, pos, *members = row.cells
        _require_new(path, row, sets)
        number = sets.add(name, [member for member in _MEMBER_MARKS.split(",".join(members)) if member])
        sets.places[number] = normalise(chrom), to_position(pos) or 0
    return sets


def _from_saige(path: Path, rows: list[Row]) -> Sets:
    sets = Sets()
    lines: dict[tuple[str, str], Row] = {}
    for row in rows:
        if lines.setdefault((row.cells[0], row.cells[1].lower()), row).cells != row.cells:
            raise InputError(
                f'{path.name} line {row.line}: set "{row.cells[0]}" has a second `{row.cells[1]}` line. '
                "Join the two, or rename one set."
            )
    labelled = any(kind == "anno" for _, kind in lines)
    for (name, kind), row in lines.items():
        partner = "anno" if kind == "var" and labelled else "var"
        other = lines.get((name, partner))
        if other is None or len(other.cells) != len(row.cells):
            has = "no such line" if other is None else f"{len(other.cells) - 2:,} on line {other.line}"
            raise InputError(
                f'{path.name} line {row.line}: set "{name}" has {len(row.cells) - 2:,} entries under `{kind}`, '
                f"but under `{partner}` {has}. Give one for each variant."
            )
        if kind == "var":
            sets.add(name, row.cells[2:])
            sets.labels += other.cells[2:] if labelled else []
    if any(kind == "weight" for _, kind in lines):
        log.warning(f"{path.name} has `weight` lines, which are not used: the tests take no weights.")
    return sets


def _require_new(path: Path, row: Row, sets: Sets) -> None:
    if not row.cells[0] or row.cells[0] in sets.numbers:
        fault = f'a second set is named "{row.cells[0]}"' if row.cells[0] else "the set has no name"
        raise InputError(f"{path.name} line {row.line}: {fault}. Give each set one line and its own name.")
