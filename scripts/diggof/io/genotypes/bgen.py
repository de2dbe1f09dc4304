"""BGEN 1.1 to 1.3, with or without a .sample file. Every allele but the first becomes a variant."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.genome.chromosomes import normalise
from diggof.io.genotypes.calls import CallWriter, Chunk
from diggof.io.genotypes.chunks import unread_chunks
from diggof.io.genotypes.filesets import companions, cut_off
from diggof.io.genotypes.people import PloidyOnX, check_people_count, find_people, people_frame
from diggof.io.genotypes.variants import VariantList, check_variant_count
from diggof.io.tables.decoding import open_text
from diggof.progress import progress
from diggof.settings import CallSettings

log = logging.getLogger(__name__)


def read_people(path: Path, sample: Path | None = None) -> pd.DataFrame:
    """The people of `sample`, or of the .sample file beside it, or else the names inside the file."""
    with _open(path) as reader:
        header = reader.header
        check_people_count(path, header.nsamples)
        check_variant_count(path.name, header.nvariants)
        names = reader.samples if header.has_sample_ids else None
    sample = sample or next(iter(companions(path)), None)
    if sample is None:
        if names is None:
            raise InputError(
                f"{path.name} does not name its people. Put its {path.with_suffix('.sample').name} beside it, "
                "or set `bgen_samples` to the .sample file."
            )
        return people_frame(path, names)
    people = _read_sample_file(sample)
    if len(people) != header.nsamples:
        raise InputError(
            f"{path.name} holds {header.nsamples:,} people, but {sample.name} lists {len(people):,}. "
            "Use the .sample file that was written with it."
        )
    if names is None or len(set(names)) < len(names):
        return people
    rows = find_people(people_frame(path, names), people)
    if (rows >= 0).all():
        return people.iloc[rows].reset_index(drop=True)
    if ((rows >= 0) & (rows != np.arange(len(rows)))).any():
        raise InputError(
            f"{path.name} and {sample.name} name different people, in different orders. "
            "Use the .sample file that was written with it, or remove it to use the names inside."
        )
    log.warning(
        f'{path.name} has names that are not in {sample.name}, such as "{names[np.argmin(rows)]}". '
        f"The IDs of {sample.name} were used, row by row."
    )
    return people


def contig_lengths(path: Path) -> dict[str, int]:
    """The format declares none."""
    return {}


def read_variants(path: Path, calls: CallSettings, writer: CallWriter | None) -> VariantList:
    """The variants in file order, which need not be genome order."""
    variants = VariantList(path)
    for chunk in unread_chunks(writer, variants):
        _read_chunk(path, chunk, variants, writer)
    if writer and (polyploid := writer.tally["polyploid"]):
        log.warning(f"{path.name}: {polyploid:,} calls of three or more alleles count as missing.")
    return variants


def _read_chunk(path: Path, chunk: Chunk, variants: VariantList, writer: CallWriter | None) -> None:
    size = path.stat().st_size
    with _open(path) as reader:
        layout, (start, end) = reader.header.layout, chunk.span(reader.header.nvariants)
        records = islice(reader, start, None if chunk.number == chunk.total - 1 else end)
        for record in progress(records, path.name, unit="variant", total=end - start):
            name = next((name for name in (record.rsid, record.varid) if name not in ("", ".")), ".")
            if record.next_variant_offset > size:
                raise cut_off(path, f"it ends inside variant {name}")
            first, *others = record.alleles
            for allele in others or ["."]:
                variants.add(record.chrom, record.pos, name, allele, first)
            if writer and others:
                ploidy = record.ploidy
                if normalise(record.chrom) == "X":
                    writer.ploidy = writer.ploidy or PloidyOnX(len(ploidy))
                    writer.ploidy.add(ploidy == 1, ploidy == 2, ploidy > 0)
                writer.add(_dosages(record, len(others), ploidy) if layout > 1 else _called_dosages(record))
                writer.tally["polyploid"] += int(np.count_nonzero(ploidy > 2))
            elif writer:
                writer.skip()


def _called_dosages(record: Any) -> Floats:
    """BGEN 1.1's dosages given a call. What its probabilities lack of 1 is the chance of no call."""
    probabilities = record.probabilities
    total = probabilities.sum(axis=1)
    return ((2 * probabilities[:, 2] + probabilities[:, 1]) / np.where(total > 0, total, np.nan))[None].astype(
        np.float32
    )


def _dosages(record: Any, n_alts: int, ploidy: Ints) -> Floats:
    """Expected copies of each later allele (alleles, people), with haploid calls counted twice."""
    lowest, highest = ploidy.min(), ploidy.max()
    if n_alts == 1 and lowest == highest == 2:
        return record.alt_dosage[None]
    probabilities = record.probabilities
    dosages = np.full((n_alts, len(ploidy)), np.nan, np.float32)
    for copies in (1, 2):
        if (who := ploidy == copies).any():
            weights = _allele_counts(n_alts + 1, copies, record.is_phased) * (2 // copies)
            dosages[:, who] = weights[1:] @ probabilities[who, : weights.shape[1]].T
    if lowest == 1 and _has_eight_bits(dosages):
        # plink2 writes a male's heterozygous call as the probability 1/2, which eight bits cannot hold.
        dosages[(ploidy == 1) & (np.abs(dosages - 1) < 1.5 / 255)] = 1
    return dosages


def _has_eight_bits(dosages: Floats) -> bool:
    steps = 255 * dosages
    return not (np.abs(steps - np.rint(steps)) > 1e-3).any()


def _allele_counts(n_alleles: int, copies: int, phased: bool) -> Floats:
    """Copies of each allele (rows) in the outcome that each stored probability (columns) stands for."""
    one = np.eye(n_alleles, dtype=np.float32)
    if phased or copies == 1:
        return np.tile(one, copies)
    larger, smaller = np.tril_indices(n_alleles)  # AA, AB, BB, AC, BC, CC, ...
    return one[:, larger] + one[:, smaller]


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    import bgen

    with path.open("rb") as file:
        start = file.read(20)
    if len(start) == 20 and start[16:] not in (b"bgen", bytes(4)):
        raise InputError(f"{path.name} does not start like a BGEN file. Check its format and its suffix.")
    try:
        with bgen.BgenReader(str(path), delay_parsing=True) as reader:
            yield reader
    except InputError:
        raise
    except (ValueError, IndexError, RuntimeError) as error:
        raise cut_off(path, f'the BGEN reader reports "{error}"') from None


def _read_sample_file(path: Path) -> pd.DataFrame:
    """Below the names of the columns, a second line gives their types: 0 for IDs and for missingness."""
    with open_text(path) as lines:
        rows = [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()]
    if len(rows) < 2 or rows[1][1][0] != "0" or not set(rows[1][1]) <= set("0DCPB"):
        raise InputError(f'{path.name} lacks its second header line, such as "0 0 0 D". Add it.')
    names = [name.lower() for name in rows[0][1]]
    for number, cells in rows:
        if len(cells) != len(names):
            raise InputError(
                f"{path.name} line {number}: found {len(cells)} columns where {len(names)} are expected. "
                "Mend the line, or copy the file again if it is cut off."
            )
    columns = [[cells[place] for _, cells in rows[2:]] for place in range(len(names))]
    sexes = next((columns[names.index(name)] for name in ("sex", "gender") if name in names), None)
    if len(names) > 1 and rows[1][1][1] == "0" and not names[1].startswith("missing"):
        return people_frame(path, columns[1], columns[0], sexes)
    return people_frame(path, columns[0], None, sexes)
