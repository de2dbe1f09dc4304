"""VCF (plain, gzip or bgzip) and BCF. Each ALT allele becomes a variant, with other ALTs counted as REF."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from diggof.arrays import Floats
from diggof.errors import InputError
from diggof.io.calls import CallWriter, Counts
from diggof.io.people import people_frame
from diggof.io.variants import NO_ALT, NO_GENOTYPES, NOT_SPLIT, OK, VariantList, filter_status
from diggof.io.vcf_calls import CallDecoder, HaploidDosagesReachTwo, Site
from diggof.io.vcf_header import Header, read_header
from diggof.io.vcf_records import binary_records, parse_cells, text_records
from diggof.progress import progress

log = logging.getLogger(__name__)

T = TypeVar("T")
Decoded = tuple[Site, str, Counts | Floats | None]

# A batch of lines shares the cost of giving htslib a header, which is about that of a few lines.
_BATCH_CHARACTERS = 1 << 23
_BATCH_MIN_LINES = 16


def read_people(path: Path) -> pd.DataFrame:
    """The names in the header. They are never split into FID and IID."""
    return people_frame(path, read_header(path).names)


def contig_lengths(path: Path) -> dict[str, int]:
    """The lengths in the ##contig lines."""
    return read_header(path).contigs


def read_variants(path: Path, calls: Mapping[str, Any], writer: CallWriter | None) -> VariantList:
    """One variant for each ALT allele."""
    try:
        return _read(path, calls, writer, haploid_scale=2)
    except HaploidDosagesReachTwo:
        assert writer is not None
        log.info(f"{path.name} already counts haploid dosages from 0 to 2, so they were not doubled.")
        writer.restart()
        return _read(path, calls, writer, haploid_scale=1)


def _read(path: Path, calls: Mapping[str, Any], writer: CallWriter | None, haploid_scale: int) -> VariantList:
    header = read_header(path)
    decoder = CallDecoder(path, len(header.names), calls, haploid_scale)
    source = binary_records(path) if header.is_bcf else text_records(path, header)
    records = _with_status(progress(source, path.name, unit="record"), decoder, calls)
    decoded: Iterable[Decoded]
    if writer is None:
        decoded = ((site, status, None) for site, status, _ in records)
    elif header.is_bcf:
        decoded = (
            (site, why, decoder.decode(site, data) if why == OK else None) for site, why, data in records
        )
    else:
        decoded = (record for batch in _batches(records) for record in _decode_lines(batch, decoder, header))
    variants = VariantList(path)
    for site, status, rows in decoded:
        if writer and rows is not None:
            writer.add(rows)
        elif writer:
            writer.skip(len(site.alts))
            status = NOT_SPLIT if status == OK else status
        for alt in site.alts:
            variants.add(site.chrom, site.pos, site.name, alt, site.ref, status)
    if set(variants.status) == {NO_GENOTYPES}:
        fix = "Give a file that has them." if calls["field"] == "auto" else "Set calls.field to auto."
        raise InputError(f"{path.name} has no genotypes in the field {' or '.join(decoder.fields)}. {fix}")
    if writer:
        writer.ploidy_unknown = decoder.ploidy_unknown
        decoder.report()
    return variants


def _with_status(
    records: Iterable[tuple[Site, T]], decoder: CallDecoder, calls: Mapping[str, Any]
) -> Iterator[tuple[Site, str, T]]:
    for site, data in records:
        status = filter_status(site.filters, calls["filters"]) if decoder.can_read(site) else NO_GENOTYPES
        yield site, NO_ALT if status == OK and site.alts == ["."] else status, data


def _batches(lines: Iterable[tuple[Site, str, str]]) -> Iterator[list[tuple[Site, str, str]]]:
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        size += len(line[2]) + 1000  # about what a site takes in memory
        if size >= _BATCH_CHARACTERS and len(batch) >= _BATCH_MIN_LINES:
            yield batch
            batch, size = [], 0
    yield batch


def _decode_lines(lines: list[tuple[Site, str, str]], decoder: CallDecoder, header: Header) -> list[Decoded]:
    """Plain calls are decoded directly, and htslib parses the rest."""
    rows: list[Counts | Floats | None] = [
        decoder.decode_plain(site, cells) if status == OK else None for site, status, cells in lines
    ]
    rest = [place for place, (_, status, _) in enumerate(lines) if status == OK and rows[place] is None]
    unparsed = [(lines[place][0], lines[place][2]) for place in rest]
    with closing(parse_cells(decoder.path, unparsed, len(header.names))) as records:
        for place in rest:
            rows[place] = decoder.decode(lines[place][0], next(records))
    return [(site, status, values) for (site, status, _), values in zip(lines, rows, strict=True)]
