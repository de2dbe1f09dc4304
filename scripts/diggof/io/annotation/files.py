"""What masks are made from: annotations, outside allele frequencies, and regenie's mask file."""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from diggof.arrays import Floats
from diggof.errors import InputError
from diggof.genome.matches import Found, join, unrivalled
from diggof.genome.variant_index import VariantIndex
from diggof.io.annotation.layouts import LABEL_NAMES, Layout, open_vcf
from diggof.io.annotation.numbers import highest, listed_numbers
from diggof.io.annotation.variant_tables import LOCATING_NAMES, Locator
from diggof.io.tables.reader import Header, find_header, first_cells, name_columns
from diggof.io.tables.separators import read_rows, without_titles
from diggof.io.tables.values import MISSING, fold, show, to_number

_FREQUENCY_NAMES = ("MAF", "AF", "AAF", "ALT_FREQS", "freq", "frequency", "allele_frequency", "EAF")
_FREQUENCY_LIKE = re.compile(r"(^|[_. ])(m|a|e)?af($|[_. ])|freq|frq")

Names = tuple[str, ...]


@dataclass(frozen=True)
class FrequencyFile:
    layout: Layout
    column: int


def open_annotations(path: str | Path, columns: Collection[str] = (), labels: Collection[str] = ()) -> Layout:
    """A VCF, a table with a header, or regenie's form. `columns` and `labels` are those that will be asked for."""
    path, form = Path(path), "a variant, a set and a label"
    layout = open_vcf(path, columns, consequences=True)
    return layout or Layout(*_variant_table(path, lambda guess: _regenie_names(guess, labels), form), columns)


def open_frequencies(path: str | Path) -> FrequencyFile:
    """A VCF, a table with a header, or regenie's form: variant and frequency."""
    path, forms = Path(path), {2: ("ID", "AF"), 3: ("ID", "AF", "singleton")}
    layout = open_vcf(path, ["AF"], consequences=False) or Layout(
        *_variant_table(path, lambda guess: forms.get(len(guess.names)), "a variant and a frequency"),
        consequences=False,
    )
    header = layout.header
    others = [place for place, name in enumerate(header.names) if name and place not in layout.locator.columns]
    likely = [place for place in others if _FREQUENCY_LIKE.search(fold(header.names[place]))] or others
    column = header.find(*_FREQUENCY_NAMES)
    if column is None and len(likely) != 1:
        raise InputError(
            f'{header.path.name} does not show which column holds the frequencies. Name it "AF". {header.describe()}'
        )
    return FrequencyFile(layout, likely[0] if column is None else column)


def read_frequencies(file: FrequencyFile, index: VariantIndex) -> Floats:
    """Each variant's minor allele frequency, NaN if the file has none. Of several, the highest counts.

    A row for another allele of the variant's ID serves if it has none of its own.
    """
    parts: list[Found] = []
    minors = []
    for table in file.layout.stream([file.column]):
        rows, values = listed_numbers(table, file.column, "Give one number for each allele, or NA if it is missing.")
        for row in rows[(values < 0) | (values > 1)][:1]:
            raise table.fault(file.column, row, "A frequency lies between 0 and 1. Give it as a fraction.")
        parts.append(file.layout.locator.find(table, index))
        minors.append(highest(rows, np.minimum(values, 1 - values), len(table))[parts[-1].asked])
    if not parts:
        return np.full(len(index.places), np.nan)
    _, rows, fits = join(parts)
    kept = unrivalled(rows, fits)
    return highest(rows[kept], np.concatenate(minors)[kept], len(index.places))


def read_mask_file(path: str | Path) -> dict[str, list[str]]:
    """Each mask's labels."""
    path = Path(path)
    masks: dict[str, list[str]] = {}
    rows = list(read_rows(path, mixed=True))
    if rows and fold(rows[0].cells[-1]) in ("labels", "annotations", *LABEL_NAMES):
        rows = rows[1:]
    for row in without_titles(path, rows, lambda cells: len(cells) > 1):
        name, *labels = row.cells
        if not name or not labels or name in masks:
            fault = f'a second mask is named "{name}"' if name in masks else "a name or its labels are missing"
            raise InputError(f"{path.name} line {row.line}: {fault}. Give each mask one line, as in `M1 LoF,missense`.")
        masks[name] = [label.strip() for label in ",".join(labels).split(",") if label.strip()]
    if not masks:
        raise InputError(f"{path.name} holds no mask. Give each mask one line, as in `M1 LoF,missense`.")
    return masks


def _variant_table(path: Path, names_of: Callable[[Header], Names | None], form: str) -> tuple[Header, Locator]:
    """`names_of` names the columns of a file that has no header."""
    header = find_header(path, (*LOCATING_NAMES, "Location", "Allele"))
    if locator := Locator.of(header):
        return header, locator
    if (names := names_of(header)) is None:
        raise InputError(
            f"{path.name} does not say which variant each row is about. Give it a header with ID, or with CHROM, "
            f"POS, REF and ALT; or no header and {form} on each line. It starts with {show(header.names)}."
        )
    return name_columns(path, names), Locator(id=0)


def _regenie_names(guess: Header, labels: Collection[str]) -> Names | None:
    """After the set comes a label and any weights, or a domain and a label."""
    width = len(guess.names)
    if width < 4:
        return {2: ("ID", "label"), 3: ("ID", "set", "label")}.get(width)
    third, *later = ([guess.names[column], *first_cells(guess, column)] for column in range(2, min(width, 100)))
    numbered_labels = bool(labels) and not any(math.isnan(to_number(label)) for label in labels)
    if width == 4 and (not _is_numeric(later[0]) or (numbered_labels and set(labels).isdisjoint(third))):
        return "ID", "set", "domain", "label"
    weights = ("weight", *(f"weight{number}" for number in range(2, width - 2)))
    return ("ID", "set", "label", *weights) if all(map(_is_numeric, later)) else None


def _is_numeric(cells: list[str]) -> bool:
    given = [cell for cell in cells if cell.upper() not in MISSING]
    return 2 * sum(not math.isnan(to_number(cell)) for cell in given) >= len(given)
