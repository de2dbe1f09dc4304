"""Find each variant of a GWAS table in the panel, by position or ID, and then by alleles."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.genome.chromosomes import UNPLACED
from diggof.sumstats.alleles import UNKNOWN, Alignment, align, hides_strand, is_snp

_ROWS_AT_ONCE = 250_000
_NO_KEY = -1
_STRAND_RANK = np.array([0, 0, 1, 1, 0, 2])  # by Alignment: the same strand is the better match


@dataclass(frozen=True)
class Located:
    """One value per row of the table."""

    row: Ints  # of the panel, or -1
    alignment: Ints
    site_found: Bools  # the panel has the position or ID, whatever its alleles
    several: Bools  # more than one panel variant fits equally well
    shows_strand: Bools  # a matched SNP that is neither A/T nor C/G
    hides_strand: Bools

    @property
    def swapped(self) -> Bools:
        return np.isin(self.alignment, (Alignment.SWAPPED, Alignment.OTHER_STRAND_SWAPPED))

    @property
    def other_strand(self) -> Bools:
        return np.isin(self.alignment, (Alignment.OTHER_STRAND, Alignment.OTHER_STRAND_SWAPPED))


def is_placed(variants: pd.DataFrame) -> Bools:
    return ((variants["chrom"] != UNPLACED) & (variants["pos"] > 0)).to_numpy()


def position_keys(variants: pd.DataFrame, chromosomes: pd.Index) -> Ints:
    """A number per variant that grows along the genome, or -1 if it is on none of the `chromosomes`."""
    chrom = variants["chrom"].cat
    keys = chromosomes.get_indexer(chrom.categories).astype(np.int64)[chrom.codes.to_numpy()] << 32
    keys += variants["pos"].to_numpy()
    keys[(keys < 0) | ~is_placed(variants)] = _NO_KEY
    return keys


def locate(study: pd.DataFrame, panel: pd.DataFrame, by: str, *, ordered: bool = False) -> Located:
    """Match the rows of `study`. Both frames have categorical chrom, effect_allele and other_allele.

    With `by` as "auto", rows go by position, and by ID where they have none. With `ordered`, both
    frames have ALT as the effect allele, which tells CT>C from C>CT at one position.
    """
    size = len(study)
    located = Located(
        np.full(size, -1, np.int32),
        np.full(size, Alignment.NONE, np.int8),
        *(np.zeros(size, bool) for _ in range(4)),
    )
    placed = np.zeros(size, bool) if by == "id" else is_placed(study)
    chromosomes = panel["chrom"].cat.categories
    if placed.any():
        for rows, candidates in _join(position_keys(study, chromosomes), position_keys(panel, chromosomes)):
            _choose(located, study, panel, rows, candidates, ordered)
    if by != "position" and not placed.all():
        for rows, candidates in _join(_id_keys(study, ~placed), _id_keys(panel, np.ones(len(panel), bool))):
            _choose(located, study, panel, rows, candidates, ordered)
    return located


def _id_keys(variants: pd.DataFrame, wanted: Bools) -> Ints:
    """63-bit hashes: ten million IDs on each side collide in about one run of 100,000."""
    keys = np.full(len(variants), _NO_KEY, np.int64)
    for start in range(0, len(variants), _ROWS_AT_ONCE):
        rows = start + np.flatnonzero(wanted[start : start + _ROWS_AT_ONCE])
        ids = variants["id"].iloc[rows].to_numpy(object)
        hashes = (pd.util.hash_array(ids, categorize=False) >> np.uint64(1)).astype(np.int64)
        keys[rows] = np.where(ids == UNKNOWN, _NO_KEY, hashes)
    return keys


def _join(keys: Ints, panel_keys: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Every (table row, panel row) with equal keys, in blocks of whole table rows."""
    order = np.argsort(panel_keys, kind="stable")
    panel_keys = panel_keys[order]
    for start in range(0, len(keys), _ROWS_AT_ONCE):
        block = keys[start : start + _ROWS_AT_ONCE]
        first = np.searchsorted(panel_keys, block)
        counts = np.where(block == _NO_KEY, 0, np.searchsorted(panel_keys, block, side="right") - first)
        rows = np.repeat(np.arange(len(block)), counts)
        if len(rows):
            within = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
            yield start + rows, order[first[rows] + within]


def _choose(
    located: Located, study: pd.DataFrame, panel: pd.DataFrame, rows: Ints, candidates: Ints, ordered: bool
) -> None:
    """Record each row's best candidate: by its alleles, then by an equal ID, then by passing QC."""
    alignment, snp, hidden = _compare_alleles(study, panel, rows, candidates)
    ids = study["id"].iloc[rows].to_numpy(object)
    other_id = (ids != panel["id"].iloc[candidates].to_numpy(object)) | (ids == UNKNOWN)
    failed_qc = (panel["status"].iloc[candidates] != "ok").to_numpy()
    opposite = ordered & ~snp & (alignment == Alignment.SWAPPED)
    rank = 8 * _STRAND_RANK[alignment] + 4 * opposite + 2 * other_id + failed_qc
    order = np.lexsort((rank, rows))
    starts = np.flatnonzero(np.diff(rows[order], prepend=-1))
    tied = np.append((np.diff(rows[order]) == 0) & (np.diff(rank[order]) == 0), False)[starts]
    best = order[starts]
    fits = alignment[best] != Alignment.NONE
    located.site_found[rows] = True
    located.several[rows[best]] = fits & tied
    best = best[fits & ~tied]
    has_alleles = alignment[best] != Alignment.NO_ALLELES
    located.row[rows[best]] = candidates[best]
    located.alignment[rows[best]] = alignment[best]
    located.shows_strand[rows[best]] = has_alleles & snp[best] & ~hidden[best]
    located.hides_strand[rows[best]] = has_alleles & hidden[best]


def _compare_alleles(
    study: pd.DataFrame, panel: pd.DataFrame, rows: Ints, candidates: Ints
) -> tuple[Ints, Bools, Bools]:
    """Per pair: its alignment, whether it is a SNP, and whether it hides its strand."""
    columns = [
        frame[name].array[chosen]
        for frame, chosen in ((study, rows), (panel, candidates))
        for name in ("effect_allele", "other_allele")
    ]
    kind = np.zeros(len(rows), np.int64)
    for column in columns:
        kind = pd.factorize((kind << 32) + column.codes)[0].astype(np.int64)
    examples = np.unique(kind, return_index=True)[1]
    alleles = zip(*(column[examples].tolist() for column in columns), strict=True)
    answers = np.array([(align((e, o), (a, b)), is_snp((a, b)), hides_strand((a, b))) for e, o, a, b in alleles])
    return answers[kind, 0], answers[kind, 1].astype(bool), answers[kind, 2].astype(bool)
