"""VCF (plain, gzip or bgzip) and BCF. Each ALT allele becomes a variant, with other ALTs counted as REF."""

import logging
from collections import Counter
from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from diggof.errors import InputError
from diggof.io.genotypes.calls import CallWriter
from diggof.io.genotypes.chunks import NotDivisible, unread_chunks
from diggof.io.genotypes.people import people_frame
from diggof.io.genotypes.variants import VariantList, filter_status
from diggof.io.genotypes.vcf_header import Header, read_header
from diggof.io.genotypes.vcf_info import allele_facts, is_provisional
from diggof.io.genotypes.vcf_records import Site, binary_records, text_records
from diggof.progress import progress
from diggof.settings import CallSettings
from diggof.status import Status

log = logging.getLogger(__name__)


def read_people(path: Path) -> pd.DataFrame:
    """The names in the header. They are never split into FID and IID."""
    return people_frame(path, read_header(path).names)


def contig_lengths(path: Path) -> dict[str, int]:
    """The lengths in the ##contig lines."""
    return read_header(path).contigs


def read_variants(path: Path, calls: CallSettings, writer: CallWriter | None) -> VariantList:
    """One variant for each ALT allele."""
    header = read_header(path)
    if writer is None:
        return _read(path, header, calls, None, lambda _site, status, _data: status)
    from diggof.io.genotypes.vcf_calls import HaploidDosagesReachTwo

    try:
        return _import(path, header, calls, writer, haploid_scale=2)
    except HaploidDosagesReachTwo:
        log.info(f"{path.name} already counts haploid dosages from 0 to 2, so they were not doubled.")
        writer.restart()
        return _import(path, header, calls, writer, haploid_scale=1)


def _import(path: Path, header: Header, calls: CallSettings, writer: CallWriter, haploid_scale: int) -> VariantList:
    from diggof.io.genotypes.vcf_calls import CallDecoder

    decoder = CallDecoder(path, header, _fields(calls), calls, haploid_scale, writer)

    def write(site: Site, status: str, data: Any) -> str:
        rows = decoder.decode(site, data) if status == Status.OK else None
        if rows is not None:
            writer.add(rows)
            return status
        writer.skip(len(site.alts))
        return Status.NOT_SPLIT if status == Status.OK else status

    variants = _read(path, header, calls, writer, write)
    decoder.report()
    return variants


def _read(
    path: Path, header: Header, calls: CallSettings, writer: CallWriter | None, settle: Callable[[Site, str, Any], str]
) -> VariantList:
    """`settle` gets each record with the status that its site earns, and returns the final status."""
    variants, fields = VariantList(path), _fields(calls)
    variants.ref_known = True
    if header.is_bcf and writer and writer.chunks[0].total > 1:
        raise NotDivisible
    tally = writer.tally if writer else Counter()
    chunks = (text_records(path, header, chunk, tally) for chunk in unread_chunks(writer, variants))
    records = binary_records(path) if header.is_bcf else chain.from_iterable(chunks)
    for site, data in progress(records, path.name, unit="record"):
        variants.ref_known &= not is_provisional(site.info)
        has_genotypes = any(field in site.keys for field in fields)
        status = filter_status(site.filters, calls.filters) if has_genotypes else Status.NO_GENOTYPES
        status = settle(site, Status.NO_ALT if status == Status.OK and site.alts == ["."] else status, data)
        for alt, facts in zip(site.alts, allele_facts(site.info, site.pos, site.alts), strict=True):
            variants.add(site.chrom, site.pos, site.name, alt, site.ref, status, *facts)
    if set(variants.status) == {Status.NO_GENOTYPES}:
        fix = "Give a file that has them." if calls.field == "auto" else "Set calls.field to auto."
        raise InputError(f"{path.name} has no genotypes in the field {' or '.join(fields)}. {fix}")
    return variants


def _fields(calls: CallSettings) -> tuple[str, ...]:
    return ("DS", "GT") if calls.field == "auto" else (calls.field,)
