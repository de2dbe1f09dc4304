"""Missingness, allele frequency and Hardy-Weinberg equilibrium of variants, and the filters on them."""

from typing import Any

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.cohort.counts import count_by_variant, minor, share
from diggof.cohort.exact import hardy_weinberg_p
from diggof.io.people import FEMALE, MALE
from diggof.io.store import Genotypes
from diggof.progress import progress

MISSING_CALLS = "missing calls"
MALE_HETEROZYGOTES = "heterozygous in males"
RARE = "low frequency"
HARDY_WEINBERG = "Hardy-Weinberg"
OTHER_CHROMOSOME = "chromosome not selected"

_ROWS_AT_ONCE = 500_000  # measuring takes about 250 bytes a row


def passed_qc(variants: pd.DataFrame) -> Bools:
    """The variants fit for use, whether or not their chromosome is among those to test."""
    return variants["status"].isin(["ok", OTHER_CHROMOSOME]).to_numpy()


def measure_variants(genotypes: Genotypes, rows: Ints, people: Bools, sex: Ints, controls: Bools) -> pd.DataFrame:
    """freq, mac, missing, uncalled and hwe_p among `people`, indexed by `rows`.

    On X outside the PARs a male has one allele, and his heterozygous call counts in `missing`, though not in
    `uncalled`. Hardy-Weinberg equilibrium is tested in `controls`, there in females only.
    """
    haploid = genotypes.variants["haploid"].to_numpy()[rows]
    males, nobody = people & (sex == MALE), np.zeros_like(people)
    kinds = [
        (rows[~haploid], people, nobody, people & controls),
        (rows[haploid], people & ~males, males, people & controls & (sex == FEMALE)),
    ]
    parts = [
        _measure(genotypes, some, *groups)
        for own, *groups in kinds
        for some in np.array_split(own, len(own) // _ROWS_AT_ONCE + 1)
    ]
    return pd.concat(parts).sort_index()


def failures(measures: pd.DataFrame, settings: dict[str, Any]) -> dict[str, Bools]:
    """For each reason, the rows of `measures` that it drops. The first reason that applies is the one."""
    tests = {
        MISSING_CALLS: measures["uncalled"] > settings["variant_missing"],
        MALE_HETEROZYGOTES: measures["missing"] > settings["variant_missing"],
        RARE: np.nan_to_num(minor(measures["freq"].to_numpy())) < settings["min_maf"],
        HARDY_WEINBERG: measures["hwe_p"] < settings["hwe_p"],
    }
    left, dropped = np.ones(len(measures), dtype=bool), {}
    for reason, fails in tests.items():
        dropped[reason] = left & np.asarray(fails)
        left &= ~dropped[reason]
    return dropped


def _measure(genotypes: Genotypes, rows: Ints, diploid: Bools, haploid: Bools, tested: Bools) -> pd.DataFrame:
    pairs, singles, controls = count_by_variant(genotypes, rows, [diploid, haploid, tested])
    uncalled = pairs.missing + singles.missing
    if genotypes.has_dosages or haploid.any():
        copies, n_single = _sum_dosages(genotypes, rows, diploid, haploid)
    else:
        copies, n_single = 2.0 * pairs.two + pairs.one, np.zeros_like(uncalled)
    alleles, n_people = 2 * pairs.called + n_single, int((diploid | haploid).sum())
    hwe_p = hardy_weinberg_p(controls.two, controls.one, controls.none)
    columns = {
        "freq": share(copies, alleles),
        "mac": np.maximum(0, np.minimum(copies, alleles - copies)),
        "missing": (n_people - pairs.called - n_single) / n_people,
        "uncalled": uncalled / n_people,
        "hwe_p": np.where(controls.called > 0, hwe_p, np.nan),
    }
    return pd.DataFrame(columns, index=rows)


def _sum_dosages(genotypes: Genotypes, rows: Ints, diploid: Bools, haploid: Bools) -> tuple[Floats, Ints]:
    """The copies of the effect allele at each row, and the haploid people who have a call there."""
    copies, n_single = np.zeros(len(rows)), np.zeros(len(rows), dtype=np.int64)
    weights = diploid + haploid / 2
    for block in progress(list(genotypes.blocks(rows)), "Summing dosages", unit="block"):
        dosages = genotypes.read(rows[block], males=haploid if haploid.any() else None)
        n_single[block] = np.isfinite(dosages[:, haploid]).sum(axis=1)
        copies[block] = np.einsum("vp,p->v", np.fmax(dosages, 0, out=dosages), weights)
    return copies, n_single
