"""The records of a VCF or BCF file, in one pass and with no need of an index."""

import logging
import os
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import count, islice
from pathlib import Path
from typing import Any

from diggof.errors import InputError
from diggof.io.decoding import open_text
from diggof.io.filesets import cut_off
from diggof.io.variants import MAX_POSITION
from diggof.io.vcf_calls import Site
from diggof.io.vcf_header import SITE_COLUMNS, Header

log = logging.getLogger(__name__)

_FORMAT_TYPES = {"GT": "String", "DS": "Float", "DP": "Float", "GQ": "Float"}


def text_records(path: Path, header: Header) -> Iterator[tuple[Site, str]]:
    """Each line's site, and its people's cells unparsed."""
    with open_text(path) as lines:
        for number, line in enumerate(islice(lines, header.n_lines, None), header.n_lines + 1):
            if line and not line.isspace():
                yield _split(path, f"line {number}", line.rstrip(), len(header.names))
    with path.open("rb") as file:
        is_plain = file.read(1) == b"#"
        file.seek(-1, os.SEEK_END)
        if is_plain and file.read() not in b"\r\n":
            log.warning(f"{path.name} ends with no line end. Check that it is not cut off.")


def binary_records(path: Path) -> Iterator[tuple[Site, Any]]:
    """Each BCF record's site, and the record as cyvcf2 gives it."""
    with _htslib(path, lambda: cut_off(path, "its header cannot be read")) as reader:
        for number in count(1):
            try:
                record = next(reader, None)
            except Exception:  # cyvcf2 raises nothing more specific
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
            )
            yield site, record


def parse_cells(path: Path, lines: Sequence[tuple[Site, str]], n_people: int) -> Generator[Any, None, None]:
    """A cyvcf2 record for each of these lines.

    htslib gets them under a header of our own and without their INFO, so that what the file declares, or
    fails to, cannot change how genotypes are read.
    """
    with tempfile.NamedTemporaryFile("w", suffix=".vcf", encoding="utf-8") as file:
        file.write("##fileformat=VCFv4.4\n##contig=<ID=1>\n")
        for key in {key for site, _ in lines for key in site.keys} - {"."}:
            kind = _FORMAT_TYPES.get(key, "String")
            file.write(f'##FORMAT=<ID={key},Number={1 if key == "GT" else "."},Type={kind},Description="">\n')
        file.write("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t")
        file.write("\t".join(map(str, range(n_people))) + "\n")
        for site, cells in lines:
            file.write(
                f"1\t1\t.\tN\t{','.join('N' * len(site.alts))}\t.\t.\t.\t{':'.join(site.keys)}\t{cells}\n"
            )
        file.flush()
        with _htslib(Path(file.name), lambda: _unreadable(path, lines[0][0])) as reader:
            for site, _ in lines:
                try:
                    record = next(reader)
                except Exception:  # cyvcf2 raises nothing more specific
                    raise _unreadable(path, site) from None
                yield record


@contextmanager
def _htslib(path: Path, fault: Callable[[], InputError]) -> Iterator[Any]:
    from cyvcf2 import cyvcf2

    cyvcf2.set_htslib_log_level(0)
    try:
        reader = cyvcf2.VCF(str(path.absolute()))  # not lazy: FORMAT would then crash Python
    except Exception:
        raise fault() from None
    with closing(reader):
        yield reader


def _split(path: Path, place: str, line: str, n_people: int) -> tuple[Site, str]:
    found = line.count("\t") + 1
    if found != SITE_COLUMNS + n_people:
        raise InputError(
            f"{path.name} {place}: found {found:,} columns, but the header has {SITE_COLUMNS + n_people:,}. "
            "Copy the file again if it is cut off, or mend the line."
        )
    chrom, pos, name, ref, alt, _, filters, _, keys, cells = line.split("\t", SITE_COLUMNS)
    if not pos.removeprefix("+").isdecimal() or int(pos) > MAX_POSITION:
        raise InputError(f'{path.name} {place}: POS holds "{pos}". Use a base number, or 0 if it is unknown.')
    return Site(
        place, chrom, int(pos), name or ".", ref, (alt or ".").split(","), filters, keys.split(":")
    ), cells


def _unreadable(path: Path, site: Site) -> InputError:
    return InputError(
        f"{path.name} {site.place}: a person's cell does not fit the FORMAT {':'.join(site.keys)}. "
        "Copy the file again if it is cut off, or mend the line."
    )
