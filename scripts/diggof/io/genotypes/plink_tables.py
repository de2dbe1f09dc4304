"""PLINK's text tables: .bim and .pvar for variants, .fam and .psam for people."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import pandas as pd

from diggof.errors import InputError
from diggof.io.genotypes.people import people_frame
from diggof.io.genotypes.variants import MAX_POSITION, VariantList, filter_status
from diggof.io.genotypes.vcf_info import allele_facts, has_facts
from diggof.io.tables.decoding import open_text
from diggof.status import Status

NEGATIVE_POSITION = "negative position, PLINK's mark for exclusion"

_BIM = ("CHROM", "ID", "CM", "POS", "ALT", "REF")
_FAM = ("FID", "IID", "PAT", "MAT", "SEX")
_LINES_AT_ONCE = 20_000


@dataclass(frozen=True)
class _Table:
    """A table's header lines and its first row. `names` is empty if no line names the columns."""

    path: Path
    meta: list[str]
    names: list[str]
    first_row: list[str]

    def chunks(self, names: Sequence[str], wanted: Sequence[str]) -> Iterator[dict[str, list[str]]]:
        """Runs of rows, as cells by column, for those of the `wanted` columns that `names` has."""
        places = {name: names.index(name) for name in wanted if name in names}
        width, number = max(len(names), len(self.first_row)), len(self.meta)
        with open_text(self.path) as text:
            rest = islice(text, number, None)
            while lines := list(islice(rest, _LINES_AT_ONCE)):
                # A mark between lines shows, in one split of them all, whether each has `width` cells.
                cells = " \0 ".join(lines).split()
                if cells[width :: width + 1] != ["\0"] * (len(lines) - 1) or (len(cells) + 1) % (width + 1):
                    rows = (self._split(line, number + k, width) for k, line in enumerate(lines, 1))
                    cells = list(chain.from_iterable(rows))
                yield {name: cells[place :: width + 1] for name, place in places.items()}
                number += len(lines)

    def _split(self, line: str, number: int, width: int) -> list[str]:
        if not line.strip():
            return []
        cells = _cells(line)
        if len(cells) != width and len(cells := line.split()) != width:
            raise InputError(
                f"{self.path.name} line {number}: found {len(cells)} columns where {width} are expected. "
                "Mend the line, or copy the file again if it is cut off."
            )
        return [*cells, "\0"]


def count_rows(path: Path) -> int:
    """Rows below the header."""
    n_header = len(_open_table(path, ("CHROM",)).meta)
    with open_text(path) as text:
        return sum(1 for line in islice(text, n_header, None) if line.strip())


def meta_lines(path: Path) -> list[str]:
    """The lines above the first row of a .pvar."""
    return _open_table(path, ("CHROM",)).meta


def read_person_table(path: Path) -> pd.DataFrame:
    """The frame FID, IID, sex of a .fam or .psam."""
    table = _open_table(path, ("FID", "IID"))
    names = table.names or _FAM
    if "IID" not in names:
        raise InputError(f"{path.name} has no IID column. Use the file that PLINK wrote.")
    found: dict[str, list[str]] = {"FID": [], "IID": [], "SEX": []}
    for chunk in table.chunks(names, list(found)):
        for name, cells in chunk.items():
            found[name] += cells
    return people_frame(path, found["IID"], found["FID"], found["SEX"])


def read_variant_table(path: Path, filters: Sequence[str]) -> tuple[VariantList, "array[int]"]:
    """One variant for each ALT allele of a .bim or .pvar, and each record's number of ALT alleles."""
    table = _open_table(path, ("CHROM",))
    names = table.names or [name for name in _BIM if name != "CM" or len(table.first_row) != len(_BIM) - 1]
    if absent := [name for name in _BIM if name != "CM" and name not in names]:
        raise InputError(f"{path.name} has no {absent[0]} column. Use the file that PLINK wrote.")
    variants, n_alts = VariantList(path), array("H")
    for chunk in table.chunks(names, ("CHROM", "POS", "ID", "ALT", "REF", "FILTER", "INFO")):
        pos, status = _positions(path, chunk), [Status.OK.value] * len(chunk["ID"])
        if "FILTER" in chunk:
            verdicts = {value: filter_status(value, filters) for value in set(chunk["FILTER"])}
            status = [verdicts[value] for value in chunk["FILTER"]]
        if min(pos, default=0) < 0:
            status = [NEGATIVE_POSITION if at < 0 else why for at, why in zip(pos, status, strict=True)]
            pos = [abs(at) for at in pos]
        columns = (chunk["CHROM"], pos, chunk["ID"], chunk["ALT"], chunk["REF"], status)
        infos = chunk.get("INFO", [""] * len(pos))
        splits = ".pvar" in path.name.lower() and "," in "".join(chunk["ALT"])
        if splits or has_facts(";".join(infos)):
            for chrom, at, name, cell, ref, why, info in zip(*columns, infos, strict=True):
                alts = cell.split(",") if splits else [cell]
                for alt, facts in zip(alts, allele_facts(info, at, alts), strict=True):
                    variants.add(chrom, at, name, alt, ref, why, *facts)
                n_alts.append(len(alts))
        else:
            variants.extend(*columns)
            n_alts += array("H", [1]) * len(pos)
    return variants, n_alts


def _open_table(path: Path, first_names: Sequence[str]) -> _Table:
    meta: list[str] = []
    names: list[str] = []
    with open_text(path) as text:
        for line in text:
            if line.strip() and (names or not line.startswith("#")):
                return _Table(path, meta, names, _cells(line)[: len(names) or None])
            meta.append(line)
            words = [word.upper() for word in _cells(line[1:])]
            if words and words[0] in first_names:
                names = words
    return _Table(path, meta, names, [])


def _cells(line: str) -> list[str]:
    """Split at tabs where they separate all the columns, so that a cell may hold a space."""
    cells = line.strip().split("\t")
    return [cell.strip() for cell in cells] if len(cells) >= len(_FAM) and all(cells) else line.split()


def _positions(path: Path, chunk: dict[str, list[str]]) -> list[int]:
    try:
        pos = list(map(int, chunk["POS"]))
        if max(map(abs, pos), default=0) <= MAX_POSITION:
            return pos
    except ValueError:
        pass
    return [_position(path, name, cell) for name, cell in zip(chunk["ID"], chunk["POS"], strict=True)]


def _position(path: Path, name: str, cell: str) -> int:
    """R writes 100000 as 1e+05."""
    try:
        if (number := float(cell)).is_integer() and abs(number) <= MAX_POSITION:
            return int(number)
    except ValueError:
        pass
    raise InputError(
        f'{path.name}: variant {name} has the position "{cell}". Use a base number, or 0 if it is unknown.'
    )
