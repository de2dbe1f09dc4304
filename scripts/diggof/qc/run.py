"""Quality control of a cohort: people first, then variants."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.io.genotypes.people import UNKNOWN_SEX
from diggof.io.lists import listed_people, listed_variants
from diggof.qc import relatives
from diggof.qc import variants as variant_qc
from diggof.qc.dropped import QcStatuses
from diggof.qc.heterozygosity import MIN_X_MARKERS, check_heterozygosity, check_sex, infer_sex
from diggof.qc.messages import skipped
from diggof.qc.people import Roster
from diggof.qc.search_scope import Handling
from diggof.settings import QcSettings
from diggof.status import Status
from diggof.store.bits import MISSING
from diggof.store.counts import count_by_person, minor
from diggof.store.genotypes import Genotypes
from diggof.structure.kinship import Screen, no_pairs
from diggof.structure.pruning import MIN_MAF, Markers, choose_markers, in_genome_order, is_autosomal
from diggof.structure.unrelated import choose_dropped
from diggof.wording import counted

log = logging.getLogger(__name__)

_LARGE_SHARE = 0.1


@dataclass(frozen=True)
class Outcome:
    """What QC found, in the store's order.

    people: FID, IID, sex, status, flags, missing, heterozygosity_f, recorded_sex, x_f.
    variants: the store's columns, freq, mac, missing, hwe_p, in_equilibrium.
    pairs: as `relatives.find_relatives` gives them. `pairs_known` is false if no search was made.
    """

    people: pd.DataFrame
    variants: pd.DataFrame
    pairs: pd.DataFrame
    pairs_known: bool


@dataclass(frozen=True)
class Passes:
    """What the jobs of `qc.chunks` found: each person's missing calls, and the first `measure_variants`."""

    missing: Ints | None = None
    measures: pd.DataFrame | None = None


def run_qc(
    genotypes: Genotypes,
    roster: Roster,
    settings: QcSettings,
    chromosomes: Sequence[str] = (),
    *,
    hardy_weinberg: bool = True,
    handling: Handling = Handling.NONE,
    candidates: Ints | None = None,
    passes: Passes | None = None,
) -> Outcome:
    """Apply the `qc` section of the config. Every chromosome informs the checks, selected or not.

    No trait plays a part. Unless `hardy_weinberg`, that filter is left to `qc.traits`. `candidates` are the
    pairs that passed the screen of `plan_kinship`, where other jobs have run it.
    """
    return QcRun(genotypes, roster, settings, handling, passes).finish(chromosomes, hardy_weinberg, candidates)


def plan_kinship(
    genotypes: Genotypes,
    roster: Roster,
    settings: QcSettings,
    chromosomes: Sequence[str],
    handling: Handling,
    passes: Passes | None = None,
) -> Screen:
    """Run QC as far as the screen for relatives, so that other jobs can share that."""
    run = QcRun(genotypes, roster, settings, handling, passes)
    rows, *_ = run.start(chromosomes)
    sound, markers, _ = run.check_heterozygosity(run.measure(rows))
    search = run.plan_search(sound, markers)
    return search.screen if search else Screen(np.empty(0, np.int64), np.empty(0, np.int64), 0, settings.kinship)


class QcRun:
    """One run of QC. The order of the methods is the order of the steps."""

    def __init__(
        self,
        genotypes: Genotypes,
        roster: Roster,
        settings: QcSettings,
        handling: Handling = Handling.NONE,
        passes: Passes | None = None,
    ) -> None:
        self.passes = passes or Passes()
        self.genotypes, self.roster, self.settings, self.handling = genotypes, roster, settings, handling
        self.people = QcStatuses("people", genotypes.n_people)
        self.variants = QcStatuses("variants", genotypes.variants["status"])
        self.flags: dict[str, Bools] = {}
        self.sex = roster.sex

    def start(self, chromosomes: Sequence[str]) -> tuple[Ints, Bools, Floats, Floats]:
        """The rows that the lists leave, the variants on `chromosomes`, and each person's missing share and F on X."""
        rows, selected = self.apply_lists(chromosomes)
        missing = self._drop_poorly_called(rows)
        return rows, selected, missing, self._settle_sex(selected)

    def finish(self, chromosomes: Sequence[str], hardy_weinberg: bool, candidates: Ints | None) -> Outcome:
        table = self.genotypes.variants
        rows, selected, missing, x_f = self.start(chromosomes)
        n_measured, measures = self.people.ok.sum(), self.measure(rows)
        sound, markers, f = self.check_heterozygosity(measures)
        pairs = self._find_relatives(sound, markers, missing, candidates)
        if self.people.ok.sum() < n_measured:
            measures = variant_qc.measure_variants(self.genotypes, rows, self.people.ok, self.sex)
        self._filter_variants(measures if hardy_weinberg else measures.assign(hwe_p=np.nan), selected)

        labels = [np.where(flagged, label, "") for label, flagged in self.flags.items()]
        flags = ["; ".join(filter(None, own)) for own in zip(*labels, strict=True)] if labels else ""
        people = self.genotypes.people[["FID", "IID"]].assign(
            sex=self.sex,
            status=self.people.column().astype(str),
            flags=flags,
            missing=missing,
            heterozygosity_f=f,
            recorded_sex=self.roster.sex,
            x_f=x_f,
        )
        variants = table.drop(columns="info", errors="ignore").assign(status=self.variants.column())
        variants = variants.join(measures.drop(columns=["uncalled", "info"]))
        variants["in_equilibrium"] = ~(variants["hwe_p"] < self.settings.hwe_p)
        log.info(
            "The filters that need no trait kept %s people and %s variants.",
            *(f"{x.ok.sum():,}" for x in (self.people, self.variants)),
        )
        return Outcome(people, variants, no_pairs() if pairs is None else pairs, pairs is not None)

    def apply_lists(self, chromosomes: Sequence[str]) -> tuple[Ints, Bools]:
        """The rows that the lists leave, and the variants on `chromosomes`."""
        table = self.genotypes.variants
        selected = table["chrom"].isin(chromosomes).to_numpy() | (not chromosomes)
        if not self.variants.ok.any():
            reasons = ", ".join(f"{count:,} for {why}" for why, count in table["status"].value_counts().items())
            raise InputError(f"Every variant was left out on reading: {reasons}. See the `calls` settings.")
        if not (self.variants.ok & selected).any():
            present = ", ".join(table["chrom"][self.variants.ok].unique()[:30])
            raise InputError(f"No variant lies on the chromosomes in `chromosomes`. The genotypes have {present}.")
        self.people.remove(
            ~self.roster.in_table,
            Status.NOT_IN_TABLE,
            "for having no row in the sample table",
            fix="Check its IDs.",
        )
        for statuses, kind, listed, frame in (
            (self.people, "samples", listed_people, self.genotypes.people),
            (self.variants, "variants", listed_variants, table),
        ):
            if path := getattr(self.settings, f"keep_{kind}"):
                statuses.remove(~listed(path, frame), Status.NOT_KEPT, f"by qc.keep_{kind}", fix=f"Check {path}.")
            if path := getattr(self.settings, f"exclude_{kind}"):
                statuses.remove(listed(path, frame), Status.EXCLUDED, f"by qc.exclude_{kind}", fix=f"Check {path}.")
        return np.flatnonzero(self.variants.ok), selected

    def count_missing(self, rows: Ints) -> Ints:
        return count_by_person(self.genotypes, rows, MISSING, "Counting missing calls")

    def _drop_poorly_called(self, rows: Ints) -> Floats:
        missing = (self.count_missing(rows) if self.passes.missing is None else self.passes.missing) / len(rows)
        limit = self.settings.sample_missing
        self.people.remove(
            missing > limit,
            Status.MISSING_CALLS,
            f"for missing more than {limit:g} of their calls",
            fix=f"The median person misses {np.median(missing[self.people.ok]):.2g}. Raise qc.sample_missing, "
            "or list the worst variants in qc.exclude_variants.",
            warn_above=_LARGE_SHARE,
        )
        return missing

    def _settle_sex(self, selected: Bools) -> Floats:
        """Check recorded sex against X, and fill in the unknown. Returns each person's F on X."""
        on_x = self.variants.ok & self.genotypes.variants["haploid"].to_numpy()
        kept, recorded = self.people.ok, self.roster.sex
        markers = choose_markers(self.genotypes, np.flatnonzero(on_x), kept)
        x_f, inferred = infer_sex(self.genotypes, markers, kept)
        self.sex = np.where(recorded == UNKNOWN_SEX, inferred, recorded).astype(np.int8)
        if n_inferred := int((self.sex != recorded).sum()):
            log.info("Sex was inferred from X for %s with none recorded.", counted(n_inferred, "person", "people"))
        if (on_x & selected).any() and (n_unknown := int((kept & (self.sex == UNKNOWN_SEX)).sum())):
            log.warning(
                "The sex of %s is neither recorded nor clear from X. They count as diploid there, and stay out of "
                "its Hardy-Weinberg test. Give a sex column in the sample table, or set `chromosomes: autosomes`.",
                counted(n_unknown, "person", "people"),
            )
        if self._wanted("sex") and not skipped(self.settings, "sex", int(kept.sum()), len(markers), MIN_X_MARKERS):
            names = self.genotypes.people["IID"].tolist()
            self._flag("sex", Status.SEX_MISMATCH, check_sex(names, recorded, inferred, self.settings))
        return x_f

    def measure(self, rows: Ints) -> pd.DataFrame:
        """The variants among the people whom `start` leaves."""
        if self.passes.measures is not None:
            return self.passes.measures
        return variant_qc.measure_variants(self.genotypes, rows, self.people.ok, self.sex)

    def check_heterozygosity(self, measures: pd.DataFrame) -> tuple[Ints, Markers, Floats]:
        """The autosomal rows that would pass among the people so far, the markers among them, and each person's F."""
        f = np.full(self.genotypes.n_people, np.nan)
        fails = np.any([*variant_qc.failures(measures, self.settings).values()], axis=0)
        sound = measures["freq"][~fails & is_autosomal(self.genotypes.variants)[measures.index]]
        common = sound.index[minor(sound.to_numpy()) >= MIN_MAF].to_numpy()
        needed = self._wanted("heterozygosity") or (self._wanted("relatives") and not self.settings.relatives_file)
        markers = choose_markers(self.genotypes, common if needed else common[:0], self.people.ok)
        if self._wanted("heterozygosity"):
            f, outliers = check_heterozygosity(self.genotypes, markers, self.people.ok, self.settings)
            self._flag("heterozygosity", Status.OUTLIER, outliers)
        return sound.index.to_numpy(), markers, f

    def plan_search(self, sound: Ints, markers: Markers) -> relatives.Search | None:
        rows = in_genome_order(self.genotypes.variants, sound)
        return relatives.plan_search(self.genotypes, rows, markers, self.people.ok, self.settings, self.handling)

    def _find_relatives(
        self, sound: Ints, markers: Markers, missing: Floats, candidates: Ints | None
    ) -> pd.DataFrame | None:
        pairs = None
        if self._wanted("relatives") and self.settings.relatives_file:
            pairs = relatives.given_relatives(self.genotypes, self.people.ok, self.settings, self.handling)
        elif self._wanted("relatives") and (search := self.plan_search(sound, markers)):
            pairs = relatives.find_relatives(self.genotypes, search, self.settings, self.handling, candidates)
        if pairs is not None:
            related = np.isin(np.arange(len(missing)), pairs[["first", "second"]])
            self._flag("relatives", Status.RELATIVE, related, choose_dropped(pairs, missing))
        return pairs

    def _filter_variants(self, measures: pd.DataFrame, selected: Bools) -> None:
        most_missing, least_maf, least_info = (
            getattr(self.settings, key) for key in ("variant_missing", "min_maf", "min_info")
        )
        told = {
            Status.MISSING_CALLS: (
                f"for more than {most_missing:g} of their calls missing",
                "Raise qc.variant_missing to keep them.",
                _LARGE_SHARE,
            ),
            Status.MALE_HETEROZYGOTES: (
                "for heterozygous calls in males on X, which count toward qc.variant_missing",
                "Check the recorded sexes, and set `build` so that the pseudo-autosomal regions are known.",
                _LARGE_SHARE * self.genotypes.variants["haploid"].mean(),
            ),
            Status.POORLY_IMPUTED: (
                f"for an imputation quality below {least_info:g}",
                "Lower qc.min_info to keep them.",
                _LARGE_SHARE,
            ),
            Status.RARE: (
                f"for a minor allele frequency below {least_maf:g}",
                "Lower qc.min_maf to keep them.",
                0.5,
            ),
            Status.HARDY_WEINBERG: variant_qc.hardy_weinberg_words(self.settings),
        }
        for reason, fails in variant_qc.failures(measures, self.settings).items():
            cause, fix, large = told[reason]
            # A region may well be poorly imputed throughout. Its genes then say so in their status.
            may_empty = reason == Status.POORLY_IMPUTED
            rows = measures.index[fails].to_numpy()
            self.variants.remove(rows, reason, cause, fix=fix, warn_above=large, may_empty=may_empty)
        self.variants.remove(
            ~selected,
            Status.OTHER_CHROMOSOME,
            "for lying outside `chromosomes`",
            fix="Those inside it failed QC or the lists of variants.",
        )

    def _wanted(self, check: str) -> bool:
        return getattr(self.settings, check) != "skip"

    def _flag(self, check: str, label: Status, flagged: Bools, to_drop: Bools | None = None) -> None:
        self.flags[label] = flagged
        if getattr(self.settings, check) == "remove":
            self.people.remove(
                flagged if to_drop is None else to_drop,
                label,
                f"by `qc: {{{check}: remove}}`",
                fix="Set it to `report` to keep them.",
                warn_above=_LARGE_SHARE,
            )
