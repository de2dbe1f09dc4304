"""Genotype files of any format: their people, their variants, and their import into the store."""

import importlib
import logging
from pathlib import Path
from typing import Protocol, cast

import pandas as pd

from diggof.arrays import Ints
from diggof.errors import InputError
from diggof.genome.builds import build_of_contigs
from diggof.io.genotypes.filesets import companions, format_of, require_fileset
from diggof.io.genotypes.people import UNKNOWN_SEX
from diggof.io.genotypes.variants import OK, VariantList
from diggof.settings import CallSettings
from diggof.store.calls import CallWriter
from diggof.store.imported import save_index

__all__ = ["companions", "contig_lengths", "import_genotypes", "read_people", "scan_variants"]

log = logging.getLogger(__name__)

Settings = CallSettings


class Reader(Protocol):
    """What a format's module provides."""

    def read_people(self, path: Path) -> pd.DataFrame:
        """The frame FID, IID, sex, after every check of the file that is quick."""

    def contig_lengths(self, path: Path) -> dict[str, int]:
        """The chromosome lengths that the file declares."""

    def read_variants(self, path: Path, calls: Settings, writer: CallWriter | None) -> VariantList:
        """Every variant, in file order. Given a writer, it also gets one row of genotypes for each."""


def read_people(path: str | Path) -> pd.DataFrame:
    """The frame FID, IID, sex (0 unknown, 1 male, 2 female). FID is "0" where people have one name."""
    return _reader(path).read_people(Path(path))


def contig_lengths(path: str | Path) -> dict[str, int]:
    """Length by normalised chromosome name, as far as the file declares them."""
    return _reader(path).contig_lengths(Path(path))


def scan_variants(path: str | Path, calls: Settings, build: str | None) -> pd.DataFrame:
    """The variants as the store would list them, without reading genotypes. `calls` is that config section."""
    return _variants(Path(path), calls, build, None)


def import_genotypes(
    source: str | Path, index: str | Path, calls_file: str | Path, calls: Settings, build: str | None
) -> None:
    """Read `source` once, and write the two files that diggof.store.genotypes.Genotypes opens.

    `calls_file` must end up beside `index`, under its name with the suffix .calls.
    """
    source = Path(source).absolute()
    people = read_people(source)
    with Path(calls_file).open("wb") as file:
        writer = CallWriter(file)
        variants = _variants(source, calls, build, writer)
        writer.flush()
    if writer.ploidy:
        _fill_in_sex(source, people, writer.ploidy.sex())
    save_index(index, source.name, people, variants, contig_lengths(source), writer)
    log.info(f"{source.name} holds {len(people):,} people and {len(variants):,} variants.")


def _fill_in_sex(path: Path, people: pd.DataFrame, shown: Ints) -> None:
    filled = (people["sex"] == UNKNOWN_SEX) & (shown != UNKNOWN_SEX)
    people["sex"] = people["sex"].mask(filled, shown)
    if filled.any():
        log.info(
            f"{path.name} shows the sex of {filled.sum():,} people by their ploidy on X. "
            "It is used where the sample table gives none."
        )


def _reader(path: str | Path) -> Reader:
    require_fileset(Path(path))
    return cast(Reader, importlib.import_module(format_of(path).module))


def _variants(path: Path, calls: Settings, build: str | None, writer: CallWriter | None) -> pd.DataFrame:
    found = _reader(path).read_variants(path, calls, writer)
    if not found:
        raise InputError(f"{path.name} holds no variants. Give a file that has them, or leave it out.")
    if (calls.min_dp or calls.min_gq) and format_of(path).module != "diggof.io.genotypes.vcf":
        log.warning(f"{path.name} has no DP or GQ, so calls.min_dp and calls.min_gq do not apply to it.")
    variants = found.to_frame(build or build_of_contigs(contig_lengths(path)))
    counts = variants["status"].value_counts()
    reasons = ", ".join(f"{count:,} {why}" for why, count in counts.items() if count and why != OK)
    if reasons:
        kept = int(counts.get(OK, 0))
        level = logging.WARNING if 2 * kept < len(variants) else logging.INFO
        log.log(level, f"{path.name}: {kept:,} of {len(variants):,} variants can be used. Left out: {reasons}.")
    return variants
