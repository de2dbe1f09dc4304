"""Find each variant of a GWAS table in the panel, by position or ID, and then by alleles."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.genome.alleles import DASH, normal_form, order_matters
from diggof.genome.chromosomes import UNPLACED
from diggof.genome.names import split_ids
from diggof.genome.places import place_keys
from diggof.sumstats.alleles import UNKNOWN, Alignment, align, hides_strand, is_snp
from diggof.sumstats.status import MatchStatus

_ROWS_AT_ONCE = 250_000
_NO_KEY = -1
_DISORDERED_SHARE = 0.01
_SWAPS = (Alignment.SWAPPED, Alignment.OTHER_STRAND_SWAPPED)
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
    indel: Bools  # some panel variant that fits is an insertion or a deletion

    @property
    def swapped(self) -> Bools:
        return np.isin(self.alignment, _SWAPS)

    @property
    def other_strand(self) -> Bools:
        return np.isin(self.alignment, (Alignment.OTHER_STRAND, Alignment.OTHER_STRAND_SWAPPED))


def is_placed(variants: pd.DataFrame) -> Bools:
    return ((variants["chrom"] != UNPLACED) & (variants["pos"] > 0)).to_numpy()


def position_keys(variants: pd.DataFrame, chromosomes: pd.Index) -> Ints:
    """A number per variant that grows along the genome, or -1 if it is on none of the `chromosomes`."""
    chrom = variants["chrom"].cat
    keys = place_keys(chromosomes.get_indexer(chrom.categories)[chrom.codes.to_numpy()], variants["pos"].to_numpy())
    keys[(keys < 0) | ~is_placed(variants)] = _NO_KEY
    return keys


def locate(study: pd.DataFrame, panel: pd.DataFrame, by: str, *, knows_ref: bool = False) -> Located:
    """Match the rows of `study`. Both frames have categorical chrom, effect_allele and other_allele.

    With `by` as "auto", rows go by position, and by ID where they have none. With `knows_ref`, the column
    tests_ref tells the deletion CT>C from the insertion C>CT, provided that the panel keeps REF and ALT in order.
    A PLINK panel may not, and its SNPs show whether it does.
    """
    located = _locate(study, panel, by, None)
    if not (knows_ref and located.shows_strand.any() and located.indel.any()):
        return located
    tests_ref = study["tests_ref"].to_numpy()
    reversed_share = (located.swapped != tests_ref)[located.shows_strand].mean()
    if min(reversed_share, 1 - reversed_share) < _DISORDERED_SHARE:
        rows = np.flatnonzero(located.indel)
        again = _locate(study.iloc[rows], panel, by, tests_ref[rows] != (reversed_share > 0.5))
        for field in fields(Located):
            getattr(located, field.name)[rows] = getattr(again, field.name)
    return located


def _locate(study: pd.DataFrame, panel: pd.DataFrame, by: str, due_swap: Bools | None) -> Located:
    """`due_swap` says, where that is known, whether a row's alleles should be the panel's swapped."""
    size = len(study)
    located = Located(
        np.full(size, -1, np.int32),
        np.full(size, Alignment.NONE, np.int8),
        *(np.zeros(size, bool) for _ in range(5)),
    )
    placed = np.zeros(size, bool) if by == "id" else is_placed(study)
    if placed.any():
        keys, panel_keys = (position_keys(each, panel["chrom"].cat.categories) for each in (study, panel))
        for rows, candidates in _join(keys, panel_keys):
            located.site_found[rows] = True
            _choose(located, study, panel, rows, candidates, np.zeros_like(rows), due_swap)
        unmatched = np.flatnonzero((located.row < 0) & ~located.several & (keys >= 0))
        for rows, candidates in _respelt(study, panel, unmatched, keys, panel_keys):
            _choose(located, study, panel, rows, candidates, panel_keys[candidates] - keys[rows], due_swap)
    if by != "position" and not placed.all():
        owners, keys = _id_keys(study, ~placed)
        panel_owners, panel_keys = _id_keys(panel, np.ones(len(panel), bool))
        for rows, candidates in _owned(_join(keys, panel_keys), owners, panel_owners):
            located.site_found[rows] = True
            _choose(located, study, panel, rows, candidates, None, due_swap)
    return located


def _respelt(
    study: pd.DataFrame, panel: pd.DataFrame, rows: Ints, keys: Ints, panel_keys: Ints
) -> Iterator[tuple[Ints, Ints]]:
    """Pairs at different positions whose changes start at one base, as padding or a dash leaves them."""
    if not len(rows):
        return
    owners, starts = _change_starts(study, rows, keys)
    panel_owners, panel_starts = _change_starts(panel, np.flatnonzero(panel_keys >= 0), panel_keys)
    for found, candidates in _owned(_join(starts, panel_starts), owners, panel_owners):
        if (moved := keys[found] != panel_keys[candidates]).any():
            yield found[moved], candidates[moved]


def _change_starts(variants: pd.DataFrame, rows: Ints, keys: Ints) -> tuple[Ints, Ints]:
    """Rows, and the key of the first base that each changes. A row with a dash has two: see `alleles.align`."""
    effect, other = (variants[name].array[rows] for name in ("effect_allele", "other_allele"))
    kind, examples = _kinds(effect.codes, other.codes)
    pairs = list(zip(effect[examples].tolist(), other[examples].tolist(), strict=True))
    starts = keys[rows] + np.array([normal_form(0, *pair).pos for pair in pairs], np.int64)[kind]
    dashed = np.array([DASH in pair for pair in pairs], bool)[kind]
    return np.append(rows, rows[dashed]), np.append(starts, starts[dashed] + 1)


def _id_keys(variants: pd.DataFrame, wanted: Bools) -> tuple[Ints, Ints]:
    """Rows, and a key for each of their IDs. Ten million on each side collide in about one run of 100,000."""
    owners, keys = [], []
    for start in range(0, len(variants), _ROWS_AT_ONCE):
        rows = start + np.flatnonzero(wanted[start : start + _ROWS_AT_ONCE])
        ids = variants["id"].iloc[rows]
        joined = ids.str.contains("[;,&]").to_numpy(bool)
        parts = [split_ids(field) for field in ids[joined]]
        names = np.array([*ids.to_numpy(object), *(name for part in parts for name in part)], object)
        hashes = (pd.util.hash_array(names, categorize=False) >> np.uint64(1)).astype(np.int64)
        owners.append(np.append(rows, np.repeat(rows[joined], [len(part) for part in parts])).astype(np.int32))
        keys.append(np.where(names == UNKNOWN, _NO_KEY, hashes))
    return np.concatenate(owners), np.concatenate(keys)


def _owned(blocks: Iterator[tuple[Ints, Ints]], owners: Ints, panel_owners: Ints) -> Iterator[tuple[Ints, Ints]]:
    """From pairs of keys to the distinct pairs of the rows that own them, in blocks of whole table rows."""
    width = int(panel_owners.max(initial=0)) + 1
    codes = [owners[keys].astype(np.int64) * width + panel_owners[panel_keys] for keys, panel_keys in blocks]
    if codes:
        rows, candidates = np.divmod(np.unique(np.concatenate(codes)), width)
        cuts = np.unique(np.searchsorted(rows, rows[::_ROWS_AT_ONCE]))[1:]
        yield from zip(np.split(rows, cuts), np.split(candidates, cuts), strict=True)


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
    located: Located,
    study: pd.DataFrame,
    panel: pd.DataFrame,
    rows: Ints,
    candidates: Ints,
    shifts: Ints | None,
    due_swap: Bools | None,
) -> None:
    """Record each row's best candidate: by its alleles, then by an equal ID, then by passing QC."""
    alignment, snp, hidden, indel = _compare_alleles(study, panel, rows, candidates, shifts)
    ids = study["id"].iloc[rows].to_numpy(object)
    other_id = (ids != panel["id"].iloc[candidates].to_numpy(object)) | (ids == UNKNOWN)
    failed_qc = (panel["status"].iloc[candidates] != MatchStatus.OK).to_numpy()
    indel &= alignment < Alignment.NO_ALLELES
    located.indel[rows[indel]] = True
    opposite = np.zeros_like(indel) if due_swap is None else indel & (np.isin(alignment, _SWAPS) != due_swap[rows])
    alignment[opposite & other_id] = Alignment.NONE
    rank = 8 * _STRAND_RANK[alignment] + 4 * opposite + 2 * other_id + failed_qc
    order = np.lexsort((rank, rows))
    starts = np.flatnonzero(np.diff(rows[order], prepend=-1))
    tied = np.append((np.diff(rows[order]) == 0) & (np.diff(rank[order]) == 0), False)[starts]
    best = order[starts]
    fits = alignment[best] != Alignment.NONE
    located.site_found[rows[best[fits]]] = True
    located.several[rows[best]] = fits & tied
    best = best[fits & ~tied]
    has_alleles = alignment[best] != Alignment.NO_ALLELES
    located.row[rows[best]] = candidates[best]
    located.alignment[rows[best]] = alignment[best]
    located.shows_strand[rows[best]] = has_alleles & snp[best] & ~hidden[best]
    located.hides_strand[rows[best]] = has_alleles & hidden[best]


def _compare_alleles(
    study: pd.DataFrame, panel: pd.DataFrame, rows: Ints, candidates: Ints, shifts: Ints | None
) -> tuple[Ints, Bools, Bools, Bools]:
    """Per pair: its alignment, whether it is a SNP, whether it hides its strand, and whether it is an indel."""
    columns = [
        frame[name].array[chosen]
        for frame, chosen in ((study, rows), (panel, candidates))
        for name in ("effect_allele", "other_allele")
    ]
    kind, examples = _kinds(*(column.codes for column in columns), *([] if shifts is None else [shifts]))
    apart = [None] * len(examples) if shifts is None else shifts[examples].tolist()
    answers = np.array(
        [
            (align((e, o), (a, b), shift), is_snp((a, b)), hides_strand((a, b)), order_matters(a, b))
            for e, o, a, b, shift in zip(*(column[examples].tolist() for column in columns), apart, strict=True)
        ]
    )
    return answers[kind, 0], answers[kind, 1].astype(bool), answers[kind, 2].astype(bool), answers[kind, 3].astype(bool)


def _kinds(*codes: Ints) -> tuple[Ints, Ints]:
    """A number for each distinct combination of `codes`, and a row that has each number."""
    kind = np.zeros(len(codes[0]), np.int64)
    for column in codes:
        kind = pd.factorize((kind << 32) + column)[0].astype(np.int64)
    return kind, np.unique(kind, return_index=True)[1]
