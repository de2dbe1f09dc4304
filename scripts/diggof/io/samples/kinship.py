"""A table of related pairs, as KING, PLINK 2 or UK Biobank give it."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Ints
from diggof.errors import InputError
from diggof.io.samples.ids import SharedIdError, match_people
from diggof.io.tables.reader import Header, Table, find_header, stream_columns
from diggof.io.tables.separators import first_lines

log = logging.getLogger(__name__)

_NAMES = ("ID1", "ID2", "IID1", "IID2", "Kinship")
_COUNTS = ("NSNP", "N_SNP")
_MOST = 0.5001  # a duplicate's kinship, and rounding
_FORMATS = "Give a .kin0 file of `plink2 --make-king-table`, or KING's .kin0 and .kin files."


def read_kinship(paths: Sequence[str], people: pd.DataFrame, level: float) -> pd.DataFrame:
    """The pairs of `people` with a kinship above `level`: first < second, kinship, ibs0 and n_variants.

    A pair that is listed twice counts at its larger kinship. Without such columns, ibs0 is NaN and n_variants 0.
    """
    pairs = pd.concat([_read(Path(path), people, level) for path in paths], ignore_index=True)
    pairs = pairs[(pairs["first"] >= 0) & (pairs["first"] != pairs["second"])]
    return pairs.sort_values("kinship", ascending=False, kind="stable").drop_duplicates(["first", "second"])


def _read(path: Path, people: pd.DataFrame, level: float) -> pd.DataFrame:
    header = find_header(path, _NAMES)
    ids = [header.find(f"IID{side}", f"ID{side}") for side in (1, 2)]
    kinship = header.find("Kinship")
    if ids[0] is None or ids[1] is None or kinship is None:
        raise InputError(f"{path.name} lacks the columns ID1, ID2 and Kinship. {_FORMATS} {header.describe()}")
    families = [header.find(f"FID{side}", "FID") for side in (1, 2)]
    ibs0, count = header.find("IBS0"), header.find(*_COUNTS)
    table = _related_rows(header, [c for c in (*ids, *families, kinship, ibs0, count) if c is not None], kinship, level)
    one, other = (_match(table, name, family, people) for name, family in zip((ids[0], ids[1]), families, strict=True))
    known = (one >= 0) & (other >= 0)
    if len(table) and (one < 0).all() and (other < 0).all():
        raise table.fault(
            ids[0], 0, f'Nobody in its pairs is in the genotypes, whose IDs are like "{people["IID"].iloc[0]}".'
        )
    if not known.all():
        log.info(f"{(~known).sum():,} of {len(table):,} pairs in {path.name} name someone who has no genotypes.")
    n_variants = np.zeros(len(table)) if count is None else np.nan_to_num(table.numbers(count))
    opposite = np.full(len(table), np.nan) if ibs0 is None else table.numbers(ibs0)
    if (opposite > 1).any():  # `--make-king-table counts`
        opposite = opposite / np.where(n_variants > 0, n_variants, np.nan)
    return pd.DataFrame(
        {
            "first": np.minimum(one, other),
            "second": np.maximum(one, other),
            "kinship": table.numbers(kinship),
            "ibs0": opposite,
            "n_variants": n_variants.astype(np.int64),
        }
    )


def _related_rows(header: Header, columns: list[int], kinship: int, level: float) -> Table:
    """Unfiltered tables list every pair, so only the rows above `level` are held."""
    columns = list(dict.fromkeys(columns))
    cells: dict[int, list[str]] = {column: [] for column in columns}
    lines: list[Ints] = [np.empty(0, dtype=np.int64)]
    if first_lines(header.path)[-1][0] > header.line:  # a cohort without relatives leaves only the header
        for part in stream_columns(header, columns):
            # PLINK 2 writes these where a person has no heterozygous call.
            part.columns[kinship][:] = ["NA" if cell in ("-inf", "-nan") else cell for cell in part.columns[kinship]]
            values = part.numbers(kinship)
            if (values > _MOST).any():
                fix = "Kinship is at most 0.5. Halve a coefficient of relationship, such as PI_HAT."
                raise part.fault(kinship, int(np.argmax(values > _MOST)), fix)
            related = part.take(np.flatnonzero(values > level))
            lines.append(related.lines)
            for column, more in related.columns.items():
                cells[column] += more
    return Table(header, np.concatenate(lines), cells)


def _match(table: Table, name: int, family: int | None, people: pd.DataFrame) -> Ints:
    """Each distinct person is matched once, as repeats would pass for people who share an ID."""
    names = table.columns[name]
    labels = list(zip(names, names if family is None else table.columns[family], strict=True))
    places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
    try:
        found = match_people([n for n, _ in places], None if family is None else [f for _, f in places], people)
    except SharedIdError as error:
        fix = "Several people have that ID. Add the columns FID1 and FID2."
        raise table.fault(name, names.index(str(error)), fix) from None
    return found[[places[label] for label in labels]]
