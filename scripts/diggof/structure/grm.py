"""The genetic relationship matrix of the mixed model: dense from common variants, or sparse from kinship."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import blas, lapack

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.genome.chromosomes import UNPLACED
from diggof.progress import progress
from diggof.qc.messages import a_few, counted
from diggof.status import Status
from diggof.store.genotypes import Genotypes
from diggof.structure.grm_file import Grm, values_path
from diggof.structure.grm_limits import MAX_DENSE_PEOPLE, MIN_VARIANTS, too_few_variants
from diggof.structure.kinship import king_counts, kinship_from
from diggof.structure.pca import common_rows
from diggof.structure.pruning import evenly, in_genome_order

log = logging.getLogger(__name__)

MAX_VARIANTS = 100_000
MAX_FAMILY = 500
_MOST_LEFT_OUT = 40  # of an assembly in many scaffolds, the largest
_LEAST_REST = 0.25  # share of the variants that must lie on the other chromosomes
_BLOCK_VARIANTS = 1024
_MISSED_RESEMBLANCE = 0.3


def write_grm(
    path: Path,
    genotypes: Genotypes,
    people: pd.DataFrame,
    variants: pd.DataFrame,
    pairs: pd.DataFrame | None,
    *,
    kind: str = "auto",
    pairs_given: bool = False,
) -> Grm:
    """Build the matrices from the frames that QC saved. `pairs` is None if it made no search for relatives.

    With `pairs_given` they came from the user's table, whose kinships a sparse matrix takes as they are.
    """
    kept = np.flatnonzero(people["status"] == Status.OK)
    rows = in_genome_order(genotypes.variants, common_rows(variants))
    placed = (genotypes.variants["chrom"].iloc[rows] != UNPLACED).to_numpy()
    rows = rows[placed] if placed.sum() >= MIN_VARIANTS else rows
    rows = rows[evenly(len(rows), MAX_VARIANTS)]
    if pairs is not None:
        pairs = pairs[np.isin(pairs[["first", "second"]], kept).all(axis=1)]
    only_table = pairs_given and len(rows) < MIN_VARIANTS
    if kind == "dense" or (kind == "auto" and len(kept) <= MAX_DENSE_PEOPLE and not only_table):
        if len(rows) < MIN_VARIANTS:
            raise too_few_variants(len(rows), "common autosomal variants passed QC")
        grm = _dense(path, genotypes, kept, rows)
        _check_resolution(len(rows), len(kept), pairs)
    elif pairs is None:
        raise InputError(
            f"`mixed_model` needs the pairs of relatives for a sparse GRM of {len(kept):,} people, and the search "
            "for them was skipped, as logs/run_qc.log explains. Give a KING table in qc.relatives_file, or add "
            "genotypes that span the genome."
        )
    else:
        grm = _sparse(path, genotypes, kept, rows[:0] if pairs_given else rows, pairs)
    grm.save()
    return grm


def _dense(path: Path, genotypes: Genotypes, people: Ints, rows: Ints) -> Grm:
    """The mean over variants of the product of two people's standardised dosages."""
    n = len(people)
    left_out, parts = _by_chromosome(genotypes, rows, warn=True)
    values = np.lib.format.open_memmap(values_path(path), "w+", np.float32, (1 + len(left_out), n * (n + 1) // 2))
    total = np.zeros(values.shape[1])
    for number, part in enumerate(progress(parts, "Relationships", unit="chromosome")):
        gram = np.zeros((n, n), np.float32, order="F")
        for start in range(0, len(part), _BLOCK_VARIANTS):
            block = _standardised(genotypes.read(part[start : start + _BLOCK_VARIANTS], people))
            gram = blas.ssyrk(1.0, block.T, 1.0, gram, overwrite_c=True)
        sums = lapack.strttp(gram)[0]
        total += sums
        values[number] = sums
    values[0] = total / len(rows)
    for number in range(1, len(parts)):
        values[number] = (total - values[number]) / (len(rows) - len(parts[number]))
    values.flush()
    log.info(f"The mixed model's GRM is dense, from {counted(len(rows), 'common autosomal variant')}.")
    return Grm(path, True, people, np.empty((0, 2), np.int64), left_out, len(rows))


def _standardised(dosages: Floats) -> Floats:
    dosages -= np.nanmean(dosages, axis=1, keepdims=True)
    np.nan_to_num(dosages, copy=False)
    spread = dosages.std(axis=1, keepdims=True)
    return dosages / np.where(spread > 0, spread, 1)


def _sparse(path: Path, genotypes: Genotypes, people: Ints, rows: Ints, pairs: pd.DataFrame) -> Grm:
    """Twice the kinship of each pair of relatives. Unlike a product of dosages, that does not grow with ancestry."""
    pairs = pairs[_within_families(pairs, genotypes.n_people)]
    ends, kinship = pairs[["first", "second"]].to_numpy(), pairs["kinship"].to_numpy()
    left_out, parts = _by_chromosome(genotypes, rows, warn=False)
    values = np.tile(2 * kinship.astype(np.float32), (1 + len(left_out), 1))
    if left_out:
        counts = [king_counts(genotypes, part, ends).astype(np.int32) for part in parts]
        total = np.sum(counts, axis=0)
        for number, own in enumerate(counts[1:], 1):
            rest = kinship_from(total - own)
            values[number] = 2 * np.where(np.isnan(rest), kinship, rest).clip(0)
    np.save(values_path(path), values)
    log.info(f"The mixed model's GRM is sparse, with {counted(len(pairs), 'pair')} of relatives.")
    return Grm(path, False, people, ends, left_out, len(rows))


def _by_chromosome(genotypes: Genotypes, rows: Ints, *, warn: bool) -> tuple[tuple[str, ...], list[Ints]]:
    """The chromosomes that can be left out; and the rows on none of them, then those on each."""
    chromosome = genotypes.variants["chrom"].iloc[rows].to_numpy(dtype=object)
    sizes = pd.Series(chromosome).value_counts(sort=False)
    enough = len(rows) - sizes >= max(MIN_VARIANTS, _LEAST_REST * len(rows))
    if warn and not enough.all():
        log.warning(
            f"Too few common variants lie outside chromosome {a_few(sizes.index[~enough].tolist())} to leave it out "
            "of the GRM. The mixed model therefore absorbs some of its genes' signal, and their p-values are too "
            "large. Add the other chromosomes to `genotypes`, and choose those to test with `chromosomes`."
        )
    names = sizes[enough].nlargest(_MOST_LEFT_OUT).index
    return tuple(names), [rows[~np.isin(chromosome, names)], *(rows[chromosome == name] for name in names)]


def _within_families(pairs: pd.DataFrame, n_people: int) -> Ints:
    """Which pairs stay, taken closest first, if no chain of relatives may join more than MAX_FAMILY people."""
    leader, size = list(range(n_people)), [1] * n_people
    stays = np.ones(len(pairs), dtype=bool)
    for number, ends in enumerate(zip(pairs["first"].tolist(), pairs["second"].tolist(), strict=True)):
        a, b = ends
        while leader[a] != a:
            a = leader[a]
        while leader[b] != b:
            b = leader[b]
        if a != b and size[a] + size[b] > MAX_FAMILY:
            stays[number] = False
        elif a != b:
            a, b = (a, b) if size[a] >= size[b] else (b, a)
            leader[b], size[a] = a, size[a] + size[b]
    if not stays.all():
        log.warning(
            f"Chains of relatives join more than {MAX_FAMILY} people, so the sparse GRM leaves out "
            f"{(~stays).sum():,} of the {len(stays):,} pairs, with kinships up to "
            f"{pairs['kinship'][~stays].max():.2f}. If those are many or close, p-values are too small: set "
            "`grm: dense`."
        )
    return stays


def _check_resolution(n_variants: int, n_people: int, pairs: pd.DataFrame | None) -> None:
    """Chance in the matrix shrinks the variance component, and leaves the resemblance of relatives unmodelled.

    The squares of a person's relationships add up to `signal` from relatives and to `noise` from chance. What is
    left, times the heritability, is about the excess variance of z.
    """
    signal, noise = 0 if pairs is None else 8 * np.square(pairs["kinship"]).sum() / n_people, n_people / n_variants
    if signal * noise / (signal + noise) > _MISSED_RESEMBLANCE:
        log.warning(
            f"The dense GRM rests on only {n_variants:,} variants for {n_people:,} people, which blurs the families. "
            "Unless these variants tag the trait's causes well, p-values are too small. Set `grm: sparse`, or add "
            "genotypes that span the genome."
        )
