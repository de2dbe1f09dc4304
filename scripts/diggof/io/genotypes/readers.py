"""Genotype files of any format: their people and their variants."""

import importlib
import logging
from pathlib import Path
from typing import Protocol, cast

import pandas as pd

from diggof.errors import InputError
from diggof.genome.builds import build_of_contigs
from diggof.io.genotypes.calls import CallWriter
from diggof.io.genotypes.filesets import format_of, require_fileset
from diggof.io.genotypes.variants import VariantList
from diggof.settings import CallSettings
from diggof.status import Status

log = logging.getLogger(__name__)


class Reader(Protocol):
    """What a format's module provides."""

    def read_people(self, path: Path) -> pd.DataFrame:
        """The frame FID, IID, sex, after every check of the file that is quick."""

    def contig_lengths(self, path: Path) -> dict[str, int]:
        """The chromosome lengths that the file declares."""

    def read_variants(self, path: Path, calls: CallSettings, writer: CallWriter | None) -> VariantList:
        """Every variant, in file order. Given a writer, it also gets one row of genotypes for each."""


def read_people(path: str | Path, bgen_samples: str | None = None) -> pd.DataFrame:
    """The frame FID, IID, sex (0 unknown, 1 male, 2 female). FID is "0" where people have one name.

    For a BGEN file, `bgen_samples` takes the place of the .sample file beside it.
    """
    if bgen_samples and Path(path).suffix.lower() == ".bgen":
        from diggof.io.genotypes import bgen

        require_fileset(Path(path))
        return bgen.read_people(Path(path), Path(bgen_samples))
    return _reader(path).read_people(Path(path))


def contig_lengths(path: str | Path) -> dict[str, int]:
    """Length by normalised chromosome name, as far as the file declares them."""
    return _reader(path).contig_lengths(Path(path))


def read_chunk(path: Path, calls: CallSettings, writer: CallWriter) -> VariantList:
    """The variants of the writer's one chunk, as the file lists them."""
    return _reader(path).read_variants(path, calls, writer)


def scan_variants(
    path: str | Path, calls: CallSettings, build: str | None, writer: CallWriter | None = None
) -> pd.DataFrame:
    """The variants as the store lists them. Their genotypes are read only if there is a `writer` to take them."""
    path = Path(path)
    found = _reader(path).read_variants(path, calls, writer)
    if not found:
        raise InputError(f"{path.name} holds no variants. Give a file that has them, or leave it out.")
    if (calls.min_dp or calls.min_gq) and format_of(path).module != "diggof.io.genotypes.vcf":
        log.warning(f"{path.name} has no DP or GQ, so calls.min_dp and calls.min_gq do not apply to it.")
    variants = found.to_frame(build or build_of_contigs(contig_lengths(path)))
    counts = variants["status"].value_counts()
    reasons = ", ".join(f"{count:,} {why}" for why, count in counts.items() if count and why != Status.OK)
    if reasons:
        kept = int(counts.get(Status.OK, 0))
        level = logging.WARNING if 2 * kept < len(variants) else logging.INFO
        log.log(level, f"{path.name}: {kept:,} of {len(variants):,} variants can be used. Left out: {reasons}.")
    return variants


def _reader(path: str | Path) -> Reader:
    require_fileset(Path(path))
    return cast(Reader, importlib.import_module(format_of(path).module))
