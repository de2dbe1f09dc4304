"""The records of a VCF or BCF file, in one pass and with no need of an index."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from diggof.errors import InputError
from diggof.io.genotypes.calls import Chunk
from diggof.io.genotypes.chunks import NeedsEarlierRecords
from diggof.io.genotypes.filesets import cut_off
from diggof.io.genotypes.variants import MAX_POSITION
from diggof.io.genotypes.vcf_header import SITE_COLUMNS, Header
from diggof.io.genotypes.vcf_info import INFO_KEYS
from diggof.io.genotypes.vcf_lines import read_lines

log = logging.getLogger(__name__)


class Site(NamedTuple):
    """A record without its genotypes. `place` says where in the file it is, and `keys` is its FORMAT."""

    place: str
    chrom: str
    pos: int
    name: str
    ref: str
    alts: list[str]
    filters: str
    keys: Sequence[str]
    info: str


def text_records(path: Path, header: Header, chunk: Chunk, tally: Counter[str]) -> Iterator[tuple[Site, bytes]]:
    """Each line's site, and its people's cells unparsed, each ended by a tab. `tally` counts the lines."""
    before = header.n_lines if chunk.alone and chunk.number else tally["lines"]
    for number, line in enumerate(read_lines(path, chunk), before + 1):
        tally["lines"] += 1
        if number <= header.n_lines or line.isspace() or line.startswith(b"##"):
            continue
        if line.startswith(b"#CHROM"):
            raise InputError(
                f"{path.name} line {number}: a second header starts here, so files were joined end to end. "
                "List them separately under `genotypes`, or join them with bcftools concat."
            )
        site, cells = _split(path, f"line {number}", line, len(header.names))
        if not line.endswith(b"\n"):
            if chunk.alone:
                raise NeedsEarlierRecords
            _check_last_line(path, site, cells)
        yield site, cells


def binary_records(path: Path) -> Iterator[tuple[Site, Any]]:
    """Each BCF record's site, and the record as cyvcf2 gives it."""
    from cyvcf2 import cyvcf2

    cyvcf2.set_htslib_log_level(0)
    try:
        reader = cyvcf2.VCF(str(path.absolute()))  # not lazy: asking for FORMAT would then crash Python
    except Exception:  # cyvcf2 raises nothing more specific
        raise cut_off(path, "its header cannot be read") from None
    with closing(reader):
        for number in count(1):
            try:
                record = next(reader, None)
            except Exception:
                raise cut_off(path, f"record {number:,} cannot be read") from None
            if record is None:
                return
            site = Site(
                f"record {number} ({record.CHROM}:{record.POS})",
                record.CHROM,
                record.POS,
                record.ID or ".",
                record.REF,
                record.ALT or ["."],
                ";".join(record.FILTERS),
                record.FORMAT,
                ";".join(f"{key}={_text(value)}" for key in INFO_KEYS if (value := record.INFO.get(key)) is not None),
            )
            yield site, record


def _text(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)


def _split(path: Path, place: str, line: bytes, n_people: int) -> tuple[Site, bytes]:
    line = line.rstrip(b" \t\r\n\x1a") + b"\t"
    found = np.count_nonzero(np.frombuffer(line, np.uint8) == ord("\t"))
    if found != SITE_COLUMNS + n_people:
        raise InputError(
            f"{path.name} {place}: found {found:,} columns, but the header has {SITE_COLUMNS + n_people:,}. "
            "Copy the file again if it is cut off, or mend the line."
        )
    *columns, cells = line.split(b"\t", SITE_COLUMNS)
    chrom, pos, name, ref, alt, _, filters, info, keys = (cell.decode(errors="replace").strip() for cell in columns)
    if not pos.removeprefix("+").isdecimal() or int(pos) > MAX_POSITION:
        raise InputError(f'{path.name} {place}: POS holds "{pos}". Use a base number, or 0 if it is unknown.')
    alts = (alt or ".").split(",")
    return Site(place, chrom, int(pos), name or ".", ref, alts, filters, keys.split(":"), info), cells


def _check_last_line(path: Path, site: Site, cells: bytes) -> None:
    """A cut inside the last cell can leave a valid one, as when 0/1 becomes 0. It then has too few parts."""
    *others, last = (sum(map(cell.count, b"/|:")) for cell in cells[:-1].split(b"\t"))
    if last < min(others, default=0):
        raise cut_off(path, f"{site.place} ends inside its last person's cell")
    log.warning(f"{path.name} ends with no line end. Check that it is not cut off.")
