"""An annotated VCF as a table, with a column for each key of its INFO. Genotypes in it are passed over."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Self

import numpy as np

from diggof.errors import InputError
from diggof.io.genotypes.vcf_info import allele_facts
from diggof.io.tables.decoding import LONGEST_VCF_LINE, open_text
from diggof.io.tables.reader import Header, Table
from diggof.io.tables.separators import FIRST_LINES, is_blank

CHROM, POS, ID, REF, ALT, QUAL, FILTER, INFO, END = range(9)

_NAMES = ("CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "END")
_DECLARATION = re.compile(r"##INFO=<ID=([^,>]+)(?:.*?,\s*Number=([^,>]+))?")
_FIELDS = re.compile(r"""(?:Format:|Functional annotations:)\s*'?([^"]*\|[^"']*)""")
_ROWS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Vcf:
    """`packed` are the fields of each key whose entries have several, as CSQ's do. `first` are the first INFOs."""

    header: Header
    packed: dict[str, tuple[str, ...]]
    with_ref: frozenset[str]  # keys that list a value for REF before those of the ALTs
    first: list[dict[str, str]]

    @classmethod
    def of(cls, path: Path) -> Self | None:
        """None if the file is no VCF."""
        with open_text(path, longest=LONGEST_VCF_LINE) as lines:
            meta = []
            for line in lines:
                if not line.startswith("##") and not is_blank(line):
                    break
                meta.append(line)
            else:
                return None
            names = line.lstrip("#").rstrip().split("\t", END + 1)
            if names[:END] != list(_NAMES[:END]) or names[END : END + 1] not in ([], ["FORMAT"]):
                return None
            records = (line.split("\t", END) for line in islice(lines, FIRST_LINES))
            first = [_items(cells[INFO]) for cells in records if len(cells) > INFO]
        declared = {match[1]: (match[2], line) for line in meta if (match := _DECLARATION.match(line))}
        keys = dict.fromkeys([*declared, *(key for items in first for key in items if key not in ("", "."))])
        names = [*_NAMES, *(f"INFO/{key}" if key.upper() in _NAMES else key for key in keys if key != "END")]
        packed = {
            key: tuple(name.strip() for name in match[1].split("|"))
            for key, (_, line) in declared.items()
            if (match := _FIELDS.search(line))
        }
        with_ref = frozenset(key for key, (number, _) in declared.items() if number == "R")
        return cls(Header(path, len(meta) + 1, "\t", tuple(names)), packed, with_ref, first)

    def stream(self, columns: Sequence[int], unpacked: str = "") -> Iterator[Table]:
        """These columns, some thousands of records at a time. The INFO column lacks the key `unpacked`."""
        records, empty = self._records(), True
        if not unpacked:  # whose entries name their alleles as the whole record has them
            records = ((line, allele) for line, cells in records for allele in _per_allele(cells))
        while block := list(islice(records, _ROWS_AT_ONCE)):
            empty = False
            cells = {column: self._column(column, [cells for _, cells in block], unpacked) for column in columns}
            yield Table(self.header, np.array([line for line, _ in block]), cells)
        if empty:
            raise InputError(f"{self.header.path.name} has no records. Check the step that wrote it.")

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        with open_text(self.header.path, longest=LONGEST_VCF_LINE) as lines:
            for number, line in enumerate(islice(lines, self.header.line, None), self.header.line + 1):
                cells = line.split("\t", END)[:END]
                if line.startswith("#") or (len(cells) < END and is_blank(line)) or not any(cells):
                    continue
                if len(cells) < END:
                    raise InputError(
                        f"{self.header.path.name} line {number}: found {len(cells)} of VCF's 8 fixed columns. "
                        "Separate columns with tabs, or copy the file again if it is cut off."
                    )
                cells[INFO] = f";{cells[INFO].strip()};"
                yield number, cells

    def _column(self, column: int, records: list[list[str]], unpacked: str) -> list[str]:
        if column < INFO:
            return [cells[column] for cells in records]
        if column == INFO:
            return [re.sub(rf";{re.escape(unpacked)}=[^;]*", "", cells[INFO]).strip(";") for cells in records]
        if column == END:
            return [_ends(cells) if "<" in cells[ALT] else "" for cells in records]
        key = self.header.names[column].removeprefix("INFO/")
        values = [_value(cells[INFO], key) for cells in records]
        return [value.partition(",")[2] for value in values] if key in self.with_ref else values


def _items(info: str) -> dict[str, str]:
    return {key: value for key, _, value in (item.partition("=") for item in info.strip().split(";"))}


def _value(info: str, key: str) -> str:
    """A flag is 1 where it is set. ANNOVAR and VEP escape semicolons."""
    if (start := info.find(f";{key}=")) < 0:
        return "1" if f";{key};" in info else ""
    value = info[start + len(key) + 2 : info.index(";", start + 1)]
    if ";ALLELE_END;ANNOVAR_DATE" in info:  # a round of keys for each ALT
        value = ",".join(re.findall(rf";{re.escape(key)}=([^;]*)", info))
    return value.replace("\\x3b", ";").replace("\\x3d", "=").replace("%3B", ";")


def _ends(cells: list[str]) -> str:
    pos = int(cells[POS]) if cells[POS].isdecimal() else 0
    return ",".join(str(end) for _, end in allele_facts(cells[INFO], pos, cells[ALT].split(",")))


def _per_allele(cells: list[str]) -> list[list[str]]:
    """ANNOVAR repeats its keys for each ALT, and ends each round with ALLELE_END."""
    if "," not in cells[ALT] or ";ALLELE_END;" not in cells[INFO]:
        return [cells]
    alts = cells[ALT].split(",")
    *rounds, after = cells[INFO].split(";ALLELE_END")
    before = rounds[0].partition(";ANNOVAR_DATE")[0]
    rounds[0] = rounds[0][len(before) :]
    records = []
    for number, alt in enumerate(alts):
        shared = (item.partition("=") for item in f"{before}{after}".split(";"))
        items = [
            f"{key}={value.split(',')[number]}"
            if value.count(",") == len(alts) - 1 and "|" not in value
            else key + mark + value
            for key, mark, value in shared
        ]
        own = "".join(rounds[number :: len(alts)])
        records.append([*cells[:ALT], alt, *cells[QUAL:INFO], f"{own};{';'.join(items)};"])
    return records
