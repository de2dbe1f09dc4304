"""From rows that hold several consequences to entries, each about one allele and one gene."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from diggof.genome.alleles import alts_named
from diggof.io.tables.reader import Table
from diggof.io.tables.values import MISSING, has_decimal_comma, show

log = logging.getLogger(__name__)

_DNA_CHANGE = re.compile(r"(\d+)([A-Za-z]+)>([A-Za-z*]+|<[^>]+>)")
_IMPACTS = ("HIGH", "MODERATE", "LOW", "MODIFIER")
_STANDARD_FIELDS = {
    "CSQ": ("Allele", "Consequence", "IMPACT", "SYMBOL", "Gene", "Feature_type", "Feature", "BIOTYPE"),
    "ANN": (
        *("Allele", "Annotation", "Annotation_Impact", "Gene_Name", "Gene_ID"),
        *("Feature_Type", "Feature_ID", "Transcript_BioType"),
    ),
    "BCSQ": ("Consequence", "gene", "transcript", "biotype", "strand", "amino_acid_change", "dna_change"),
}
PACKED_NAMES = tuple(_STANDARD_FIELDS)
GUESSED = -1  # a column that is not empty where one entry was given to each ALT of its record


@dataclass(frozen=True)
class Site:
    """The columns of a record, and those that say which of its ALTs an entry is about."""

    pos: int
    ref: int
    alt: int
    allele: int | None = None
    number: int | None = None  # VEP's ALLELE_NUM
    change: int | None = None  # the dna_change of bcftools csq
    fields: range = range(0)  # the columns that come from an entry, and not from its record
    trimmed: bool = True  # whether `allele` is spelt as by VEP, and not as by SnpEff

    @property
    def choosers(self) -> list[int]:
        return [column for column in (self.allele, self.number, self.change) if column is not None]


def standard_fields(name: str, cells: Iterable[str]) -> tuple[str, ...] | None:
    """The fields of CSQ, ANN or BCSQ where no header gives them. None unless these cells have the usual form."""
    entries = [entry.split("|") for cell in cells for entry in cell.split(",") if "|" in entry]
    usual = all(len(entry) > 3 and (name == "BCSQ" or entry[2] in _IMPACTS) for entry in entries)
    return _STANDARD_FIELDS.get(name) if entries and usual else None


def unpack(table: Table, column: int, fields: dict[int, int], whole: Sequence[int]) -> Table:
    """A row for each entry of a column such as CSQ. `fields` says which field each new column takes.

    The entry's text is added to the columns in `whole`. Entries that agree in all that is asked for are one.
    """
    places = list(fields.values())
    last = max(places, default=0) + 1
    blanks = [""] * last
    entries: list[tuple[str, ...]] = []
    counts = []
    for cell in table.columns[column]:
        texts = cell.split(",")
        if "@" in cell:  # BCSQ points to the earlier record that holds a joint consequence
            texts = [text for text in texts if text[:1] != "@"] or [""]
        parts = (text.split("|", last) + blanks for text in texts)
        chosen = [tuple([part[place] for place in places]) for part in parts]
        some = dict.fromkeys([(*one, text) for one, text in zip(chosen, texts, strict=True)] if whole else chosen)
        entries += some
        counts.append(len(some))
    wide = table.with_columns({column: [""] * len(table)}).take(np.repeat(np.arange(len(table)), counts))
    added = {new: [entry[place] for entry in entries] for place, new in enumerate(fields)}
    for old in whole:
        added[old] = [f"{text};{entry[-1]}".strip(";") for text, entry in zip(wide.columns[old], entries, strict=True)]
    return wide.with_columns(added)


def spread_lists(table: Table, leaders: Sequence[int], followers: Iterable[int], mark: str) -> Table:
    """Where a leader lists several genes or alleles, a row for each. A follower with as many items is cut too."""
    leaders = [column for column in leaders if mark in "".join(table.columns[column])]
    if not leaders:
        return table
    counts = np.max([[cell.count(mark) + 1 for cell in table.columns[column]] for column in leaders], axis=0).tolist()
    columns = {}
    for column in {*leaders, *_of_lists(table, followers, counts)}:
        lists = zip((cell.split(mark) for cell in table.columns[column]), table.columns[column], counts, strict=True)
        columns[column] = [
            item.strip() for items, cell, n in lists for item in (items if len(items) == n else [cell] * n)
        ]
    return table.take(np.repeat(np.arange(len(table)), counts)).with_columns(columns)


def one_allele_each(tables: Iterable[Table], site: Site, values: Sequence[int]) -> Iterator[Table]:
    """Give each entry the ALT that it names, and that ALT's item of any list among `values`.

    An entry that says nothing of alleles keeps them all.
    """
    stale: dict[int, str] = {}
    for table in tables:
        yield _pick(table, site, values, stale)
        if site.change is not None:
            yield _partners(table, site, site.change, set(values).difference(site.fields))
    if stale:
        log.warning(
            f"{table.header.path.name} has {len(stale):,} records with entries for alleles that the record lacks, "
            f"such as {show(list(stale.values())[:2])}. Those entries are passed over. If the records were split "
            "after they were annotated, an indel may have taken another's consequence: annotate the split file."
        )


def _of_lists(table: Table, columns: Iterable[int], counts: Sequence[int]) -> list[int]:
    """The columns that may hold lists. 0,5 in a row about one thing shows that a column has decimal commas."""
    single = [row for row, count in enumerate(counts) if count == 1]
    return [c for c in columns if not any(has_decimal_comma(table.columns[c][row]) for row in single)]


def _pick(table: Table, site: Site, values: Sequence[int], stale: dict[int, str]) -> Table:
    cells, alts = table.columns, table.columns[site.alt]
    named = alts if site.allele is None else cells[site.allele]
    if named == alts and "," not in "".join(alts) and site.change is None:
        return table
    values = _of_lists(table, values, [1 if "," not in alt else 2 for alt in alts])
    picks: list[tuple[int, int | None]] = []
    seen, guessed = set[str](), set[int]()
    lines = table.lines.tolist()
    for row, (alt, allele) in enumerate(zip(alts, named, strict=True)):
        choices = tuple(alt.split(","))
        numbers = _named(table, row, site, choices)
        if numbers is None and len(choices) > 1 and any(cells[c][row].count(",") == len(choices) - 1 for c in values):
            numbers = tuple(range(len(choices)))
            if any(cells[c][row] and cells[c][row].count(",") != len(choices) - 1 for c in values):
                guessed.add(row)
        seen = (seen if row and lines[row] == lines[row - 1] else set()) | {allele}
        if numbers == () or len(seen) > len(choices):
            stale.setdefault(lines[row], f"{cells[site.ref][row]}>{alt} on line {lines[row]}")
        picks += [(row, None)] if numbers is None else [(row, number) for number in numbers]
    picked = table.take(np.array([row for row, _ in picks], dtype=np.int64))
    for place, (row, number) in enumerate(picks):
        if number is not None and "," in alts[row]:
            for column in (*values, site.alt):
                if len(items := cells[column][row].split(",")) == alts[row].count(",") + 1:
                    picked.columns[column][place] = items[number]
    return picked.with_columns({GUESSED: ["yes" if row in guessed else "" for row, _ in picks]} if guessed else {})


def _named(table: Table, row: int, site: Site, alts: tuple[str, ...]) -> tuple[int, ...] | None:
    """The ALTs of an entry, or None if it does not say. A split record keeps the ALLELE_NUM that it had before."""
    number = "" if site.number is None else table.columns[site.number][row]
    allele = "" if site.allele is None else table.columns[site.allele][row]
    if site.change is not None:
        changes = _DNA_CHANGE.findall(table.columns[site.change][row])
        allele = next((alt for pos, _, alt in changes if pos == table.columns[site.pos][row]), "")
    if len(alts) > 1 and number.isdecimal() and 0 < int(number) <= len(alts):
        return (int(number) - 1,)
    if allele.upper() in MISSING:
        return None
    return alts_named(table.columns[site.ref][row], alts, allele, trimmed=site.trimmed)


def _partners(table: Table, site: Site, column: int, of_record: set[int]) -> Table:
    """The other variants that share in a consequence of bcftools csq, such as 66A>AT in 50AA>A+66A>AT."""
    joint = ((row, cell) for row, cell in enumerate(table.columns[column]) if "+" in cell)
    changes = [(row, change) for row, cell in joint for change in _DNA_CHANGE.findall(cell)]
    changes = [(row, change) for row, change in changes if change[0] != table.columns[site.pos][row]]
    keys = {new: [change[side] for _, change in changes] for side, new in enumerate((site.pos, site.ref, site.alt))}
    others = table.take(np.array([row for row, _ in changes], dtype=np.int64))
    return others.with_columns({place: [""] * len(others) for place in of_record} | keys)
