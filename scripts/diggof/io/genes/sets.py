"""Sets of variants in SKAT, SAIGE, regenie, MAGMA, EPACTS or rvtests form, or as a table."""

import logging
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from diggof.errors import InputError
from diggof.genome.chromosomes import STANDARD, normalise
from diggof.io.annotation.variant_tables import LOCATING_NAMES, Locator
from diggof.io.genes.names import GENE_ID_NAMES, SYMBOL_NAMES
from diggof.io.tables.reader import MAX_COLUMNS, find_header, read_columns
from diggof.io.tables.separators import SPACES, Row, detect_separator, first_lines, read_rows, without_titles
from diggof.io.tables.values import MISSING, show, to_number, to_position

log = logging.getLogger(__name__)

_SET_NAMES = ("set", "set_id", "setid", "set_name", "set name", "group", "unit", "pathway", "region")
_SAIGE_LINES = ("var", "anno", "weight")
_MEMBER_MARKS = re.compile(r"[,\s]+")
_MAGMA_PLACE = re.compile(r"([^:\s]+):(\d{1,10}):\d+")
_RANGE = re.compile(r"([^:\s]+):(\d{1,10})-(\d{1,10})")
_DIGIT = re.compile(r"\d")
_FORMS = (
    "Give on each line a set and its variants (SKAT, EPACTS), a set and its ranges (rvtests), a gene, "
    "chrom:start:end and variants (MAGMA), or a set, chromosome, position and comma-joined variants (regenie); "
    "or give `var` and `anno` lines (SAIGE)."
)


@dataclass
class Sets:
    """Sets in the order of the file. `members[i]` is in set number `owners[i]`, with `labels[i]` and `weights[i]`.

    Those two lists are empty if the file has none. A weight is NaN where the file gives no number, and
    `bad_weight` says where the first is that is negative or a word.
    """

    numbers: dict[str, int] = field(default_factory=dict)
    owners: list[int] = field(default_factory=list)
    members: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    bad_weight: str = ""
    places: dict[int, tuple[str, int]] = field(default_factory=dict)  # as regenie and MAGMA state them

    def add(self, name: str, members: Sequence[str]) -> int:
        number = self.numbers.setdefault(name, len(self.numbers))
        self.owners += [number] * len(members)
        self.members += members
        return number

    def add_weights(self, line: int, cells: Sequence[str]) -> None:
        self.weights += (values := list(map(to_number, cells)))
        for cell, value in zip(cells, values, strict=True):
            if not value >= 0 and cell.upper() not in MISSING and cell != "-" and not self.bad_weight:
                self.bad_weight = f"line {line}: a weight is {show([cell])}"

    def ranges(self) -> dict[int, tuple[str, int, int]]:
        """The chromosome, first base and last base of each member that is written as chrom:start-end."""
        found = ((place, _RANGE.fullmatch(member)) for place, member in enumerate(self.members) if "-" in member)
        return {place: (normalise(span[1]), int(span[2]), int(span[3])) for place, span in found if span}


def read_sets(path: str | Path) -> Sets:
    """Sets of variants. The content tells the form."""
    path = Path(path)
    if ".gmt" in map(str.lower, path.suffixes):
        raise InputError(f"{path.name} holds sets of genes. Also set `genes`, a table of their positions.")
    lines = [line for _, line in first_lines(path)]
    if max(map(len, lines)) < MAX_COLUMNS and (sets := _from_table(path)):
        return sets
    separator = detect_separator(lines)
    if separator == "\t" and any(re.match(r"\S+\s+var\s", line) for line in lines):
        separator = SPACES
    rows = list(read_rows(path, separator, mixed=True))
    if not rows:
        raise InputError(f"{path.name} holds only comments. {_FORMS}")
    forms = {_is_saige: _from_saige, _is_regenie: _from_regenie, _is_skat: _from_lists, _is_list: _from_lists}
    form = max(forms, key=lambda form: sum(form(row.cells) for row in rows[:1000]))
    if any(_is_magma(row.cells) and len(row.cells) > 2 for row in rows[:1000]) and form in (_is_skat, _is_list):
        form, forms = _is_magma, {_is_magma: _from_magma}
    rows = without_titles(path, rows, _names_a_variant if form is _is_skat else form)
    for row in rows:
        if not form(row.cells):
            raise InputError(
                f"{path.name} line {row.line}: {show([' '.join(row.cells)])} does not list a set's variants "
                f"as the file's form needs. {_FORMS} Gene positions belong under `genes`."
            )
    return forms[form](path, rows)


def lists_variants(cells: list[str]) -> bool:
    """Whether a row has a form that only sets of variants have."""
    return _is_saige(cells) or _is_regenie(cells) or _is_magma(cells)


def require_new(path: Path, row: Row, sets: Sets) -> None:
    """Stop on a set with no name, or with that of an earlier one."""
    if not row.cells[0] or row.cells[0] in sets.numbers:
        fault = f'a second set is named "{row.cells[0]}"' if row.cells[0] else "the set has no name"
        raise InputError(f"{path.name} line {row.line}: {fault}. Give each set one line and its own name.")


def _from_table(path: Path) -> Sets | None:
    names = (*_SET_NAMES, *SYMBOL_NAMES, *GENE_ID_NAMES)
    header = find_header(path, (*names, *LOCATING_NAMES))
    column, locator = header.find(*names), Locator.of(header)
    if column is None or locator is None:
        return None
    weight = header.find("weight")
    table, sets = read_columns(header, {column, *locator.columns, column if weight is None else weight}), Sets()
    for row, (name, member) in enumerate(zip(table.columns[column], locator.names(table), strict=True)):
        if name.upper() not in MISSING:
            sets.add(name, members := _split_alts(member))
            sets.add_weights(table.lines[row], [] if weight is None else [table.columns[weight][row]] * len(members))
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


def _is_magma(cells: list[str]) -> bool:
    return len(cells) > 1 and bool(cells[0]) and _MAGMA_PLACE.fullmatch(cells[1]) is not None


def _is_list(cells: list[str]) -> bool:
    """A set and any number of variants or ranges. A label has no digit, and a weight or position is a number."""
    if len(cells) < 2 or not cells[0]:
        return False
    some = [cell for cell in cells[1:20] if cell]
    return _RANGE.match(cells[1]) is not None or all(_DIGIT.search(c) and math.isnan(to_number(c)) for c in some)


def _from_lists(path: Path, rows: list[Row]) -> Sets:
    sets = Sets()
    for row in rows:
        name, *cells = row.cells
        if _RANGE.match(cells[0]):
            cells = _ranges_of(path, row)
        elif len(cells) > 1 or all(map(_DIGIT.search, cells[0].split())):  # spaces may follow the first tab
            cells = " ".join(cells).split()
        sets.add(name, [member for cell in cells for member in _split_alts(cell)])
    return sets


def _ranges_of(path: Path, row: Row) -> list[str]:
    """rvtests reads two columns, so later ones may hold remarks."""
    later = [cell for cell in row.cells[2:] if _RANGE.match(cell)]
    members = [member for member in _MEMBER_MARKS.split(",".join([row.cells[1], *later])) if member]
    for member in members:
        if (span := _RANGE.fullmatch(member)) and int(span[2]) > int(span[3]):
            raise InputError(
                f'{path.name} line {row.line}: the range "{member}" ends before it starts. '
                "Write it as chrom:start-end, with digits only."
            )
    return members if all(map(_RANGE.fullmatch, members)) else row.cells[1:]


def _from_magma(path: Path, rows: list[Row]) -> Sets:
    sets = Sets()
    for row in rows:
        name, place, *members = row.cells
        chrom, start, _ = place.split(":")
        sets.places[sets.add(name, " ".join(members).split())] = normalise(chrom), int(start)
    return sets


def _from_regenie(path: Path, rows: list[Row]) -> Sets:
    sets = Sets()
    for row in rows:
        name, chrom, pos, *members = row.cells
        require_new(path, row, sets)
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
    weighted = any(kind == "weight" for _, kind in lines)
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
            weights = lines.get((name, "weight"), Row(row.line, [""] * len(row.cells)))
            sets.add_weights(weights.line, weights.cells[2:] if weighted else [])
    return sets
