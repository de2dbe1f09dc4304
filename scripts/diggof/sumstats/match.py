"""Match a GWAS table to the LD panel: a z-score for the panel's allele, or the reason there is none."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.genome.chromosomes import UNPLACED
from diggof.settings import MatchSettings
from diggof.status import Statuses
from diggof.sumstats import filters, overlap
from diggof.sumstats.alleles import UNKNOWN, Alignment
from diggof.sumstats.ancestry import report_ancestry
from diggof.sumstats.frequencies import Frequencies, compare_frequencies, report_gaps, settle_strands
from diggof.sumstats.locate import Located, is_placed, locate
from diggof.sumstats.selection import check_selection
from diggof.sumstats.status import MatchStatus
from diggof.sumstats.study import Study
from diggof.sumstats.tails import warn_of_tails

log = logging.getLogger(__name__)

TABLE_COLUMNS = ("chrom", "pos", "id", "effect_allele", "other_allele", "freq", "z", "alleles", "status")
PANEL_COLUMNS = (
    *("chrom", "pos", "id", "effect_allele", "other_allele", "end", "ref_known"),
    *("haploid", "status", "freq", "mac"),
)
_ALIGNMENT_LABELS = ("same", "swapped", "other strand", "other strand, swapped", "not given", "unmatched")
_CATEGORIES = ("chrom", "effect_allele", "other_allele", "status")


@dataclass(frozen=True)
class Matched:
    """`variants` has a row per variant of the table: the TABLE_COLUMNS, signed, haploid, in_panel and row.

    Matched variants have the panel's position, alleles and frequency, and z for the panel's effect
    allele, so nothing later depends on the table's allele order or strand. The study's beta and
    study_freq are for that allele too. They, se and n are NaN where unknown.
    """

    variants: pd.DataFrame
    selected: bool  # the table was filtered by p-value, and the config accepts that


def compact(panel: pd.DataFrame) -> pd.DataFrame:
    """The panel's variants with their repetitive text as categories."""
    return panel.astype(dict.fromkeys(_CATEGORIES, "category"))


def match_study(
    study: Study,
    panel: pd.DataFrame,
    matching: MatchSettings,
    *,
    build: str | None = None,
    chromosomes: Sequence[str] = (),
    signs_needed: bool = False,
) -> Matched:
    """Match and filter. `panel` has the PANEL_COLUMNS; without freq and mac, their filters are skipped."""
    table, file = study.variants, study.file
    panel = compact(panel)
    selected = check_selection(table["z"].to_numpy(), file, allowed=matching.allow_selected)
    statuses = Statuses(len(table))
    located = _locate(study, panel, statuses, matching, build, chromosomes)
    statuses.drop(table["failed"].to_numpy(), MatchStatus.FAILED)
    statuses.drop(~np.isfinite(table["z"].to_numpy()), MatchStatus.NO_STATISTIC)
    filters.drop_by_panel(statuses, panel, located.row, matching.min_panel_mac)
    filters.drop_by_sample_size(statuses, table, matching, file)
    panel_freq = filters.panel_values(panel, "freq", located.row)
    reported = np.where(located.alignment != Alignment.NO_ALLELES, table["freq"], np.nan)
    frequencies = compare_frequencies(reported, panel_freq, located, file)
    report_ancestry(frequencies, table["n"].to_numpy(), panel, located.row, statuses.ok & located.shows_strand, file)
    z, signed, alignment, study_freq = _orient(study, located, frequencies, statuses, matching, signs_needed)
    filters.drop_duplicates(statuses, located.row, z, file)
    if not statuses.ok.any():
        raise InputError(
            f"No variant of {file} is left to test ({statuses.summary()}). "
            "Check the table, the panel and the settings under `matching`."
        )
    dropped = f" Dropped: {statuses.summary()}." if not statuses.ok.all() else ""
    log.info(f"{statuses.ok.sum():,} of the {len(table):,} variants in {file} can be tested.{dropped}")
    warn_of_tails(table, panel_freq, statuses.ok, file)
    variants = _as_in_panel(table, panel, located.row).assign(
        freq=np.where(located.row >= 0, panel_freq, table["freq"]),
        z=z,
        alleles=pd.Categorical.from_codes(alignment, _ALIGNMENT_LABELS),
        status=statuses.column(),
        signed=signed,
        haploid=(located.row >= 0) & panel["haploid"].to_numpy()[located.row],
        in_panel=located.row >= 0,
        row=located.row,
        beta=np.where(signed & np.isfinite(table["beta"]), np.copysign(table["beta"].to_numpy(), z), np.nan),
        se=table["se"].where((table["se"] > 0) & np.isfinite(table["se"])),
        n=table["n"],
        study_freq=study_freq,
    )
    for name in panel.columns.intersection(["end", "ref_known"]):  # by which annotations and sets find variants
        variants[name] = panel[name].to_numpy()[located.row] * (located.row >= 0)
    return Matched(variants, selected)


def _locate(
    study: Study,
    panel: pd.DataFrame,
    statuses: Statuses,
    matching: MatchSettings,
    build: str | None,
    chromosomes: Sequence[str],
) -> Located:
    table, file, by = study.variants, study.file, matching.by
    by_position = by == "position" or (by == "auto" and is_placed(table).mean() > 0.5)
    if by != "id":
        overlap.check_build(table, study.build, build, file)
        overlap.check_shared_ids(table, panel, file)
    located = locate(table, panel, by, knows_ref=study.knows_ref)
    found = located.row >= 0
    if chromosomes:
        asked = table["chrom"].isin([*chromosomes, UNPLACED]).to_numpy()
        asked_in_panel = panel["chrom"].isin(chromosomes).to_numpy()
        statuses.drop(~np.where(found, asked_in_panel[located.row], asked), MatchStatus.OTHER_CHROMOSOME)
        panel = panel[asked_in_panel] if asked_in_panel.any() else panel
    wanted = statuses.ok
    overlap.check_share(
        table,
        panel,
        wanted,
        int((found & wanted).sum()),
        by_position=by_position,
        min_share=matching.min_share,
        file=file,
    )
    statuses.drop(~located.site_found, MatchStatus.NOT_IN_PANEL)
    statuses.drop(located.several, MatchStatus.SEVERAL)
    statuses.drop(~found, MatchStatus.ALLELES_DIFFER)
    return located


def _orient(
    study: Study,
    located: Located,
    frequencies: Frequencies,
    statuses: Statuses,
    matching: MatchSettings,
    signs_needed: bool,
) -> tuple[Floats, Bools, Ints, Floats]:
    """Z for the panel's effect allele, whether its sign is known, the final alignment, and its frequency."""
    table, file = study.variants, study.file
    has_alleles = located.alignment != Alignment.NO_ALLELES
    reverse, unsettled = settle_strands(located, frequencies, file)
    if not matching.keep_ambiguous and (count := statuses.drop(unsettled, MatchStatus.STRAND_UNKNOWN)):
        log.warning(
            f"Dropped {count:,} A/T and C/G SNPs of {file}: its strands are mixed, and no frequency settles "
            "theirs. For two-sided marginal tests, `matching: {keep_ambiguous: true}` keeps them."
        )
    gap = frequencies.gap(reverse)
    gap = np.where(unsettled, np.minimum(gap, frequencies.gap(~reverse)), gap)
    count = statuses.drop(gap > matching.max_freq_gap, MatchStatus.FREQUENCY_GAP)
    report_gaps(count, int(statuses.ok.sum()), matching.max_freq_gap, file)
    signed = table["signed"].to_numpy() & has_alleles & ~unsettled
    filters.handle_unsigned(statuses, signed, file, signs_needed=signs_needed)
    z = table["z"].to_numpy()
    z = np.where(signed, np.where(located.swapped != reverse, -z, z), np.abs(z)) + np.float32(0)  # no -0
    other_strand = np.where(located.swapped, Alignment.OTHER_STRAND.value, Alignment.OTHER_STRAND_SWAPPED.value)
    freq = np.where(reverse, 1 - frequencies.study, frequencies.study)
    freq[unsettled | frequencies.minor_only | (located.row < 0)] = np.nan
    return z, signed, np.where(reverse, other_strand, located.alignment).astype(np.int8), freq


def _as_in_panel(table: pd.DataFrame, panel: pd.DataFrame, row: Ints) -> pd.DataFrame:
    """The table's variants with the panel's positions and alleles, and its IDs where they have none."""
    found = row >= 0
    pos = table["pos"].to_numpy().copy()
    panel_pos = panel["pos"].to_numpy()[row[found]]
    if np.mean(pos[found] != panel_pos) > 0.5:
        pos[:] = 0  # matched by ID from another build, whose positions would fall in the wrong genes
    pos[found] = panel_pos
    ids = table["id"].array.copy()
    unnamed = found & np.asarray(ids == UNKNOWN)
    ids[unnamed] = panel["id"].array[row[unnamed]]
    chrom, effect, other = (_overlay(table[name], panel[name], row) for name in _CATEGORIES[:3])
    columns = {"chrom": chrom, "pos": pos, "id": ids, "effect_allele": effect, "other_allele": other}
    return pd.DataFrame(columns, copy=False)


def _overlay(ours: pd.Series, theirs: pd.Series, row: Ints) -> pd.Categorical:
    levels = ours.cat.categories.union(theirs.cat.categories)
    own, panel = (levels.get_indexer(each.cat.categories).astype(np.int32) for each in (ours, theirs))
    codes = np.where(row >= 0, panel[theirs.cat.codes.to_numpy()[row]], own[ours.cat.codes.to_numpy()])
    used = np.bincount(codes, minlength=len(levels)) > 0
    return pd.Categorical.from_codes((np.cumsum(used, dtype=np.int32) - 1)[codes], levels[used])
