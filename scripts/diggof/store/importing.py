"""Imports a genotype file of any format into the store."""

import logging
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from diggof.arrays import Ints
from diggof.errors import InputError
from diggof.io.genotypes.calls import CallWriter, Chunk
from diggof.io.genotypes.chunks import NeedsEarlierRecords, NotDivisible, save_chunk
from diggof.io.genotypes.people import UNKNOWN_SEX
from diggof.io.genotypes.readers import contig_lengths, read_chunk, read_people, scan_variants
from diggof.settings import CallSettings
from diggof.store.imported import save_index

log = logging.getLogger(__name__)


def import_genotypes(
    source: str | Path,
    index: str | Path,
    calls_file: str | Path,
    calls: CallSettings,
    build: str | None,
    bgen_samples: str | None = None,
    chunks: Sequence[str | Path] = (),
) -> None:
    """Read `source` once, and write the two files that diggof.store.genotypes.Genotypes opens.

    `calls_file` must end up beside `index`, under its name with the suffix .calls. `chunks` are the indexes
    that `import_chunk` wrote, if jobs have shared the reading.
    """
    source = Path(source).absolute()
    people = read_people(source, bgen_samples)
    with Path(calls_file).open("wb") as file:
        writer = CallWriter(file, [Chunk(k, len(chunks), saved=Path(path)) for k, path in enumerate(chunks)])
        try:
            variants = scan_variants(source, calls, build, writer)
        except NotDivisible:
            writer.restart()
            writer = CallWriter(file)
            variants = scan_variants(source, calls, build, writer)
        writer.flush()
    if writer.ploidy:
        _fill_in_sex(source, people, writer.ploidy.sex())
    save_index(index, source.name, people, variants, contig_lengths(source), writer)
    log.info(f"{source.name} holds {len(people):,} people and {len(variants):,} variants.")


def import_chunk(
    source: str | Path, chunk: Chunk, index: str | Path, calls_file: str | Path, calls: CallSettings
) -> None:
    """Read one chunk of `source` for `import_genotypes`, into two files named like its own."""
    with Path(calls_file).open("wb") as file:
        writer, variants = CallWriter(file, [chunk]), None
        try:
            variants = read_chunk(Path(source).absolute(), calls, writer)
        except (InputError, NeedsEarlierRecords, NotDivisible):
            writer.restart()
            log.info("This chunk is left to import_genotypes, which reads it after those before it.")
        writer.flush()
    save_chunk(index, writer, variants)


def _fill_in_sex(path: Path, people: pd.DataFrame, shown: Ints) -> None:
    filled = (people["sex"] == UNKNOWN_SEX) & (shown != UNKNOWN_SEX)
    people["sex"] = people["sex"].mask(filled, shown)
    if filled.any():
        log.info(
            f"{path.name} shows the sex of {filled.sum():,} people by their ploidy on X. "
            "It is used where the sample table gives none."
        )
