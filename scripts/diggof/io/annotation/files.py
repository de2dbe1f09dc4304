"""What masks are made from: annotations, outside allele frequencies, and regenie's mask file."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from diggof.arrays import Floats
from diggof.errors import InputError
from diggof.genome.variant_index import VariantIndex
from diggof.io.annotation.variant_tables import ALT_NAMES, LOCATING_NAMES, Locator
from diggof.io.genes.names import GENE_ID_NAMES, SYMBOL_NAMES
from diggof.io.tables.reader import Header, Table, find_header, name_columns, stream_columns
from diggof.io.tables.separators import read_rows, without_titles
from diggof.io.tables.values import fold, show

_LABEL_NAMES = ("label", "annotation", "anno", "consequence", "most_severe_consequence", "csq", "category")
_REGENIE_COLUMNS = {2: ("ID", "label"), 3: ("ID", "set", "label"), 4: ("ID", "set", "domain", "label")}
_FREQUENCY_NAMES = ("MAF", "AF", "AAF", "ALT_FREQS", "freq", "frequency", "allele_frequency", "EAF")
_FREQUENCY_LIKE = re.compile(r"(^|[_. ])(m|a|e)?af($|[_. ])|freq|frq")


@dataclass(frozen=True)
class AnnotationFile:
    """`genes` are the columns that say for which gene or set a row holds."""

    header: Header
    locator: Locator
    genes: tuple[int, ...]

    @property
    def is_regenie(self) -> bool:
        return not self.header.line

    def label_column(self) -> int:
        column = self.header.find(*_LABEL_NAMES)
        if column is None:
            raise InputError(
                f'{self.header.path.name} has no column of labels, such as "annotation" or "consequence". Name '
                f"the column in the mask, as in `where: {{COLUMN: [value]}}`. {self.header.describe()}"
            )
        return column


@dataclass(frozen=True)
class FrequencyFile:
    header: Header
    locator: Locator
    column: int


def open_annotations(path: str | Path) -> AnnotationFile:
    """A table with a header, or regenie's form: variant, set and label."""
    header, locator = _variant_table(Path(path), _REGENIE_COLUMNS, "a variant, a set and a label")
    genes = {header.find(*names) for names in (SYMBOL_NAMES, GENE_ID_NAMES, ["set"])}
    return AnnotationFile(header, locator, tuple(sorted(column for column in genes if column is not None)))


def open_frequencies(path: str | Path) -> FrequencyFile:
    """A table with a header, or regenie's form: variant and frequency."""
    forms = {2: ("ID", "AF"), 3: ("ID", "AF", "singleton")}
    header, locator = _variant_table(Path(path), forms, "a variant and a frequency")
    others = [place for place, name in enumerate(header.names) if name and place not in locator.columns]
    likely = [place for place in others if _FREQUENCY_LIKE.search(fold(header.names[place]))] or others
    column = header.find(*_FREQUENCY_NAMES)
    if column is None and len(likely) != 1:
        raise InputError(
            f'{header.path.name} does not show which column holds the frequencies. Name it "AF". {header.describe()}'
        )
    return FrequencyFile(header, locator, likely[0] if column is None else column)


def read_frequencies(file: FrequencyFile, index: VariantIndex) -> Floats:
    """Each variant's minor allele frequency, NaN if the file has none. Of several, the highest counts."""
    alt = file.header.find(*ALT_NAMES)
    columns = {*file.locator.columns, file.column, *([] if alt is None else [alt])}
    fitting, any_allele = (np.full(len(index.places), np.nan) for _ in range(2))
    for table in stream_columns(file.header, sorted(columns)):
        if alt is not None:
            table = _row_per_allele(table, alt, file.column)
        values = numbers_or_dashes(table, file.column)
        for row in np.flatnonzero((values < 0) | (values > 1))[:1]:
            raise table.fault(file.column, row, "A frequency lies between 0 and 1. Give it as a fraction.")
        asked, rows = file.locator.find(table, index)
        minor = np.minimum(values, 1 - values)[asked]
        np.fmax.at(any_allele, rows, minor)
        if alt is not None:  # the alleles of one site share its ID
            fits = index.has_allele(rows, [table.columns[alt][row] for row in asked.tolist()])
            np.fmax.at(fitting, rows[fits], minor[fits])
    return np.where(np.isnan(fitting), any_allele, fitting)


def numbers_or_dashes(table: Table, column: int) -> Floats:
    """A column's numbers, NaN where missing. VEP writes that as a dash."""
    cells = ["" if cell == "-" else cell for cell in table.columns[column]]
    return Table(table.header, table.lines, table.columns | {column: cells}).numbers(column)


def read_mask_file(path: str | Path) -> dict[str, list[str]]:
    """Each mask's labels."""
    path = Path(path)
    masks: dict[str, list[str]] = {}
    rows = list(read_rows(path, mixed=True))
    if rows and fold(rows[0].cells[-1]) in ("labels", "annotations", *_LABEL_NAMES):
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


def _variant_table(path: Path, forms: dict[int, tuple[str, ...]], form: str) -> tuple[Header, Locator]:
    header = find_header(path, LOCATING_NAMES)
    if locator := Locator.of(header, by_position=True):
        return header, locator
    width = len(header.names)
    if width not in forms:
        raise InputError(
            f"{path.name} does not say which variant each row is about. Give it a header with ID, or with CHROM, "
            f"POS, REF and ALT; or no header and {form} on each line. It starts with {show(header.names)}."
        )
    return name_columns(path, forms[width]), Locator((0,))


def _row_per_allele(table: Table, alt: int, column: int) -> Table:
    """ALT "C,G" with the frequencies "0.1,0.2" is two rows."""
    alts, values = table.columns[alt], table.columns[column]
    if "," not in "".join(alts):
        return table
    counts = [cell.count(",") + 1 for cell in alts]
    split = []
    for row, (count, cell) in enumerate(zip(counts, values, strict=True)):
        parts = cell.split(",") if count > 1 else [cell]
        if len(parts) not in (1, count):
            raise table.fault(column, row, f"Give one frequency for each of the row's {count} alleles.")
        split += parts * (count // len(parts))
    wide = table.take(np.repeat(np.arange(len(table)), counts))
    return Table(wide.header, wide.lines, wide.columns | {alt: ",".join(alts).split(","), column: split})
