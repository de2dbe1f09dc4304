"""The header of a VCF or BCF file, read without htslib."""

import gzip
import os
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from diggof.errors import InputError
from diggof.genome.chromosomes import is_par_label, normalise
from diggof.io.genotypes.filesets import cut_off
from diggof.io.tables.decoding import open_text

SITE_COLUMNS = 9

_GZIP = b"\x1f\x8b"
_BGZIP_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_CONTIG_NAME = re.compile(r"[<,]\s*ID=([^,>]+)")
_CONTIG_LENGTH = re.compile(r"[<,]\s*length=(\d+)")


@dataclass(frozen=True)
class Header:
    """`n_lines` counts the lines down to #CHROM, whose columns after FORMAT are `names`."""

    names: list[str]
    contigs: dict[str, int]
    n_lines: int
    is_bcf: bool
    from_plink: bool


def is_gzip(path: Path) -> bool:
    """Whether the file's content is gzip, of which bgzip is a kind."""
    with path.open("rb") as file:
        return file.read(2) == _GZIP


def read_header(path: Path) -> Header:
    """The header, once a bgzip file has been found to reach its end block. Content tells BCF from VCF."""
    with path.open("rb") as file:
        start = file.read(16)
        file.seek(max(0, file.seek(0, os.SEEK_END) - len(_BGZIP_END)))
        if start.startswith(_GZIP) and start[12:14] == b"BC" and file.read() != _BGZIP_END:
            raise cut_off(path, "it lacks the block that ends every bgzip file")
    try:
        with gzip.open(path) if start.startswith(_GZIP) else path.open("rb") as data:
            if data.read(5).startswith(b"BCF\x02"):
                size = int.from_bytes(data.read(4), "little")
                if len(text := data.read(size)) < size:
                    raise cut_off(path, "it ends inside its header")
                return _parse(path, text.decode(errors="replace").rstrip("\0").split("\n"), is_bcf=True)
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise cut_off(path, str(error).lower()) from None
    with open_text(path) as lines:
        return _parse(path, lines, is_bcf=False)


def contigs_of(lines: Iterable[str]) -> dict[str, int]:
    """Length by normalised name, from the ##contig lines that give one."""
    lengths: dict[str, int] = {}
    for line in lines:
        if line.startswith("##contig=") and (name := _CONTIG_NAME.search(line)):
            length = _CONTIG_LENGTH.search(line)
            if length and not is_par_label(name[1]):
                lengths[normalise(name[1])] = int(length[1])
    return lengths


def _parse(path: Path, lines: Iterable[str], *, is_bcf: bool) -> Header:
    meta: list[str] = []
    for line in lines:
        if line.startswith("#CHROM"):
            columns = line.rstrip().split("\t")
            if len(columns) < SITE_COLUMNS - 1:
                raise InputError(
                    f"{path.name} line {len(meta) + 1}: the header has {len(columns)} of VCF's 8 fixed "
                    "columns. Separate columns with tabs, or copy the file again if it is cut off."
                )
            names = [name.strip() for name in columns[SITE_COLUMNS:]]
            from_plink = any(line.startswith("##source=PLINK") for line in meta)
            return Header(names, contigs_of(meta), len(meta) + 1, is_bcf, from_plink)
        if line.strip() and not line.startswith("#"):
            break
        meta.append(line)
    raise InputError(
        f"{path.name} has no #CHROM line above its records, so it is no VCF, or is cut off. "
        "Give a file with its whole header."
    )
