"""Missingness, allele frequency and Hardy-Weinberg equilibrium of variants, and the filters on them."""

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.io.genotypes.people import FEMALE, MALE
from diggof.progress import progress
from diggof.qc.count_tests import hardy_weinberg_p
from diggof.settings import QcSettings
from diggof.status import Status
from diggof.store.counts import CallCounts, count_by_variant, minor, share
from diggof.store.genotypes import Genotypes
from diggof.store.threads import in_order

_ROWS_AT_ONCE = 500_000  # measuring takes about 250 bytes a row


def measure_variants(genotypes: Genotypes, rows: Ints, people: Bools, sex: Ints) -> pd.DataFrame:
    """freq, mac, missing, uncalled, info and hwe_p among `people`, indexed by `rows`.

    On X outside the PARs a male has one allele, and his heterozygous call counts in `missing`, though not in
    `uncalled`. Hardy-Weinberg equilibrium is tested there in females only. `info` is the file's, else computed.
    """
    haploid = genotypes.variants["haploid"].to_numpy()[rows]
    males, nobody = people & (sex == MALE), np.zeros_like(people)
    kinds = [
        (rows[~haploid], people, nobody, people),
        (rows[haploid], people & ~males, males, people & (sex == FEMALE)),
    ]
    parts = [
        _measure(genotypes, some, *groups)
        for own, *groups in kinds
        for some in np.array_split(own, len(own) // _ROWS_AT_ONCE + 1)
    ]
    return pd.concat(parts).sort_index()


def equilibrium_p(genotypes: Genotypes, rows: Ints, people: Bools, sex: Ints) -> Floats:
    """The hwe_p of `measure_variants` alone."""
    haploid, p = genotypes.variants["haploid"].to_numpy()[rows], np.full(len(rows), np.nan)
    for kind, tested in ((~haploid, people), (haploid, people & (sex == FEMALE))):
        places = np.flatnonzero(kind & ~genotypes.fractional[rows])
        for some in np.array_split(places, len(places) // _ROWS_AT_ONCE + 1):
            p[some] = _exact_p(genotypes, rows[some], *count_by_variant(genotypes, rows[some], [tested]))
    return p


def hardy_weinberg_words(settings: QcSettings, whose: str = "") -> tuple[str, str, float]:
    """The cause of a drop, its remedy, and the share of variants above which to warn."""
    cause = f"for a Hardy-Weinberg p-value below {settings.hwe_p:g}{whose}"
    return cause, "Mixed ancestry does this as well as poor calls. Lower qc.hwe_p to keep them.", 0.02


def failures(measures: pd.DataFrame, settings: QcSettings) -> dict[Status, Bools]:
    """For each reason, the rows of `measures` that it drops. The first reason that applies is the one."""
    tests = {
        Status.MISSING_CALLS: measures["uncalled"] > settings.variant_missing,
        Status.MALE_HETEROZYGOTES: measures["missing"] > settings.variant_missing,
        Status.POORLY_IMPUTED: measures["info"] < settings.min_info,
        Status.RARE: np.nan_to_num(minor(measures["freq"].to_numpy())) < settings.min_maf,
        Status.HARDY_WEINBERG: measures["hwe_p"] < settings.hwe_p,
    }
    left, dropped = np.ones(len(measures), dtype=bool), {}
    for reason, fails in tests.items():
        dropped[reason] = left & np.asarray(fails)
        left &= ~dropped[reason]
    return dropped


def _exact_p(genotypes: Genotypes, rows: Ints, counts: CallCounts) -> Floats:
    """NaN for dosages: rounding them makes false heterozygotes, and the test needs true counts."""
    p = hardy_weinberg_p(counts.two, counts.one, counts.none)
    return np.where((counts.called > 0) & ~genotypes.fractional[rows], p, np.nan)


def _info(genotypes: Genotypes, rows: Ints, copies: Floats, squares: Floats, alleles: Ints, called: Ints) -> Floats:
    """The quality that the file states; else, for dosages, their variance over that of true genotypes."""
    freq = share(copies, alleles)
    computed = share(squares - 2 * freq * copies, 2 * called * freq * (1 - freq))
    info = np.where(genotypes.fractional[rows], computed, np.nan)
    if "info" in genotypes.variants:
        stated = genotypes.variants["info"].to_numpy()[rows].astype(float)
        info = np.where(np.isnan(stated), info, stated)
    return np.round(info, 6)


def _measure(genotypes: Genotypes, rows: Ints, diploid: Bools, haploid: Bools, tested: Bools) -> pd.DataFrame:
    pairs, singles, *own = count_by_variant(
        genotypes, rows, [diploid, haploid, *([] if tested is diploid else [tested])]
    )
    uncalled, n_single = pairs.missing + singles.missing, singles.two + singles.none
    copies = (2 * pairs.two + pairs.one + singles.two).astype(float)
    squares = (4 * pairs.two + pairs.one + 2 * singles.two).astype(float)
    if len(dosed := np.flatnonzero(~genotypes.plain_calls[rows])):
        copies[dosed], squares[dosed], n_single[dosed] = _sum_dosages(genotypes, rows[dosed], diploid, haploid)
    alleles, n_people = 2 * pairs.called + n_single, int((diploid | haploid).sum())
    columns = {
        "freq": share(copies, alleles),
        "mac": np.maximum(0, np.minimum(copies, alleles - copies)),
        "missing": (n_people - pairs.called - n_single) / n_people,
        "uncalled": uncalled / n_people,
        "info": _info(genotypes, rows, copies, squares, alleles, pairs.called + n_single),
        "hwe_p": _exact_p(genotypes, rows, own[0] if own else pairs),
    }
    return pd.DataFrame(columns, index=rows)


def _sum_dosages(genotypes: Genotypes, rows: Ints, diploid: Bools, haploid: Bools) -> tuple[Floats, Floats, Ints]:
    """The copies of the effect allele at each row, the squared dosages, and the haploid people with a call.

    A haploid dosage runs to 2 and has twice the variance, so it counts half in both sums.
    """
    copies, squares, n_single = np.zeros(len(rows)), np.zeros(len(rows)), np.zeros(len(rows), dtype=np.int64)
    weights = diploid + haploid / 2

    def add_up(block: slice) -> None:
        dosages = genotypes.read(rows[block], males=haploid if haploid.any() else None)
        n_single[block] = np.isfinite(dosages[:, haploid]).sum(axis=1)
        copies[block] = np.einsum("vp,p->v", np.fmax(dosages, 0, out=dosages), weights)
        squares[block] = np.einsum("vp,p->v", np.square(dosages, out=dosages), weights)

    list(in_order(add_up, progress(list(genotypes.blocks(rows)), "Summing dosages", unit="block"), genotypes.threads))
    return copies, squares, n_single
