"""PLINK 1 filesets. The .bed is never copied: the store reads it where it is."""

import logging
import os
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.errors import InputError
from diggof.io.genotypes.calls import BED_HEADER_BYTES, Bytes, CallWriter, packed_width, unpack_counts
from diggof.io.genotypes.filesets import companions
from diggof.io.genotypes.plink_tables import count_rows, read_person_table, read_variant_table
from diggof.io.genotypes.variants import VariantList, check_variant_count
from diggof.settings import CallSettings

log = logging.getLogger(__name__)

_MAGIC = b"\x6c\x1b"
_ROWS_SAMPLED = 1000
_LOG_CHANCE = -50  # far below any chance that linkage or ancestry could explain


def read_people(path: Path) -> pd.DataFrame:
    """The people of the .fam, once the .bed has been found to fit both of its tables."""
    bim, fam = companions(path)
    people = read_person_table(fam)
    _check_magic(path)
    check_variant_count(path.name, (path.stat().st_size - BED_HEADER_BYTES) // packed_width(len(people)))
    check_bed(path, len(people), count_rows(bim))
    return people


def contig_lengths(path: Path) -> dict[str, int]:
    """The format declares none."""
    return {}


def read_variants(path: Path, calls: CallSettings, writer: CallWriter | None) -> VariantList:
    """The variants of the .bim. The allele in its fifth column is counted."""
    variants, _ = read_variant_table(companions(path)[0], calls.filters)
    if writer:
        writer.use_bed(path, len(variants))
    return variants


def check_bed(path: Path, n_people: int, n_variants: int) -> None:
    """Stop unless the .bed has the size, and the padding, that these counts imply."""
    bim, fam = companions(path)
    size, expected = path.stat().st_size, BED_HEADER_BYTES + n_variants * packed_width(n_people)
    if size != expected:
        raise InputError(
            f"{path.name} has {size:,} bytes, but the {n_people:,} people of {fam.name} and the "
            f"{n_variants:,} variants of {bim.name} need {expected:,}. One of the three is cut off or "
            "belongs to another fileset. Copy or export them again, together."
        )
    # Four people share a byte, so the size cannot show up to three too many or too few. The last byte can.
    last = _sample_rows(path, n_people, n_variants, 1)[:, 0]
    used = (n_people - 1) % 4 + 1
    padding = np.unique(last.astype(int) >> 2 * used)
    fix = f"Use the {fam.suffix} that was written with it."
    if len(padding) > 1:
        raise InputError(f"{path.name} holds calls of more people than the {n_people:,} of {fam.name}. {fix}")
    if padding.any():
        log.warning(
            f"{path.name} has bits set after its last person, which PLINK leaves at zero. "
            f"Check that {fam.name} was written with it."
        )
    if used > 1 and not (last >> 2 * (used - 1)).any() and _last_is_padding(path, n_people, n_variants):
        raise InputError(f"{path.name} holds calls of fewer people than the {n_people:,} of {fam.name}. {fix}")


def _check_magic(path: Path) -> None:
    with path.open("rb") as file:
        start = file.read(BED_HEADER_BYTES)
    if not start.startswith(_MAGIC):
        raise InputError(
            f"{path.name} does not start like a PLINK .bed file. Give the binary genotypes that "
            "--make-bed writes; a BED table of regions belongs under `genes`."
        )
    if start[2:] == b"\x00":
        raise InputError(f"{path.name} is in the old layout, one row per person. Rewrite it with plink --make-bed.")
    if start[2:] not in (b"", b"\x01"):
        raise InputError(f"{path.name} is a PLINK 2 file. Give it the suffix .pgen.")


def _last_is_padding(path: Path, n_people: int, n_variants: int) -> bool:
    """Whether it is past belief that the last person is real, given that their bits are all zero.

    Zero bits mean two copies of A1. That is believable if A1 is nearly fixed, or if others look the same.
    """
    zero = unpack_counts(_sample_rows(path, n_people, n_variants, min(packed_width(n_people), 2000))) == 2
    first_of_last_byte = zero.shape[1] - 4
    others = zero[:, : first_of_last_byte + 1]
    log_chance = np.log((others.sum(axis=1) + 1) / (others.shape[1] + 1)).sum()
    return bool(log_chance < _LOG_CHANCE and not others.all(axis=0).any())


def _sample_rows(path: Path, n_people: int, n_variants: int, n_bytes: int) -> Bytes:
    """The last bytes of evenly spaced rows."""
    rows = np.linspace(1, n_variants, min(n_variants, _ROWS_SAMPLED)).astype(int)
    ends = BED_HEADER_BYTES + rows * packed_width(n_people)
    with path.open("rb") as file:
        data = b"".join(os.pread(file.fileno(), n_bytes, end - n_bytes) for end in ends.tolist())
    return np.frombuffer(data, np.uint8).reshape(len(rows), n_bytes)
