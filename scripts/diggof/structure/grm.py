"""The genetic relationship matrix of the mixed model: dense from common variants, or sparse from kinship."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import blas, lapack

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.genome.chromosomes import UNPLACED
from diggof.progress import progress
from diggof.status import Status
from diggof.store.genotypes import Genotypes
from diggof.structure.grm_file import Grm, dense_path
from diggof.structure.grm_limits import MAX_DENSE_PEOPLE, MIN_VARIANTS, too_few_variants
from diggof.structure.kinship import king_counts, kinship_from, no_pairs
from diggof.structure.pca import common_rows
from diggof.structure.pruning import evenly, in_genome_order
from diggof.wording import a_few, counted

log = logging.getLogger(__name__)

MAX_VARIANTS = 100_000
MAX_FAMILY = 500
_MOST_LEFT_OUT = 40  # of an assembly in many scaffolds, the largest
_LEAST_REST = 0.25  # share of the variants that must lie on the other chromosomes
_BLOCK_VARIANTS = 1024
_NEGLIGIBLE, _SERIOUS = 0.03, 0.3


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
    dense = kind == "dense" or (kind == "auto" and len(kept) <= MAX_DENSE_PEOPLE and not only_table)
    if dense and len(rows) < MIN_VARIANTS:
        raise too_few_variants(len(rows), "common autosomal variants passed QC")
    if not dense and pairs is None:
        raise InputError(
            f"`mixed_model` needs the pairs of relatives for a sparse GRM of {len(kept):,} people, and the search "
            "for them was skipped, as logs/run_qc.log explains. Give a KING table in qc.relatives_file, or add "
            "genotypes that span the genome."
        )
    rows = rows[:0] if pairs_given and not dense else rows
    left_out, parts = _by_chromosome(genotypes, rows, warn=dense)
    pairs = no_pairs() if pairs is None else pairs
    if dense:
        _write_dense(path, genotypes, kept, parts)
        pairs = _blurred_pairs(pairs, len(rows), len(kept), genotypes.n_people)
        log.info(f"The mixed model's GRM is dense, from {counted(len(rows), 'common autosomal variant')}.")
    else:
        np.save(dense_path(path), np.empty(0))
        pairs = _small_families(pairs, genotypes.n_people)
        log.info(f"The mixed model's GRM is sparse, with {counted(len(pairs), 'pair')} of relatives.")
    ends = pairs[["first", "second"]].to_numpy()
    values = np.tile(2 * pairs["kinship"].to_numpy(np.float32), (len(parts), 1))
    if not pairs_given:
        _leave_out(values, genotypes, parts, ends)
    grm = Grm(path, dense, kept, ends, values, left_out, len(rows))
    grm.save()
    return grm


def _write_dense(path: Path, genotypes: Genotypes, people: Ints, parts: list[Ints]) -> None:
    """The mean over variants of the product of two people's standardised dosages."""
    n, n_variants = len(people), sum(map(len, parts))
    values = np.lib.format.open_memmap(dense_path(path), "w+", np.float32, (len(parts), n * (n + 1) // 2))
    total = np.zeros(values.shape[1])
    for number, part in enumerate(progress(parts, "Relationships", unit="chromosome")):
        gram = np.zeros((n, n), np.float32, order="F")
        for start in range(0, len(part), _BLOCK_VARIANTS):
            block = _standardised(genotypes.read(part[start : start + _BLOCK_VARIANTS], people))
            gram = blas.ssyrk(1.0, block.T, 1.0, gram, overwrite_c=True)
        sums = lapack.strttp(gram)[0]
        total += sums
        values[number] = sums
    values[0] = total / n_variants
    for number in range(1, len(parts)):
        values[number] = (total - values[number]) / (n_variants - len(parts[number]))
    values.flush()


def _standardised(dosages: Floats) -> Floats:
    dosages -= np.nanmean(dosages, axis=1, keepdims=True)
    np.nan_to_num(dosages, copy=False)
    spread = dosages.std(axis=1, keepdims=True)
    return dosages / np.where(spread > 0, spread, 1)


def _leave_out(values: Floats, genotypes: Genotypes, parts: list[Ints], ends: Ints) -> None:
    """Estimate each later row of `values` without its part. Unlike a product of dosages, KING ignores ancestry."""
    counts = [king_counts(genotypes, part, ends).astype(np.int32) for part in parts] if len(parts) > 1 else []
    total = np.sum(counts, axis=0)
    for row, own in zip(values[1:], counts[1:], strict=True):
        rest = 2 * kinship_from(total - own)
        row[:] = np.where(np.isnan(rest), row, rest).clip(0)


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


def _within_families(pairs: pd.DataFrame, n_people: int) -> Bools:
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
    return stays


def _small_families(pairs: pd.DataFrame, n_people: int) -> pd.DataFrame:
    stays = _within_families(pairs, n_people)
    if not stays.all():
        log.warning(
            f"Chains of relatives join more than {MAX_FAMILY} people, so the sparse GRM leaves out "
            f"{(~stays).sum():,} of the {len(stays):,} pairs, with kinships up to "
            f"{pairs['kinship'][~stays].max():.2f}. If those are many or close, p-values are too small: set "
            "`grm: dense`."
        )
    return pairs[stays]


def _blurred_pairs(pairs: pd.DataFrame, n_variants: int, n_kept: int, n_people: int) -> pd.DataFrame:
    """The pairs to keep beside a dense matrix: all if its noise can hide their resemblance, and else none.

    The squares of a person's relationships add up to `signal` from relatives and to `noise` from chance, which
    shrinks the variance component. What is missed, times the heritability, is about the excess variance of z.
    """
    signal, noise = 8 * np.square(pairs["kinship"]).sum() / n_kept, n_kept / n_variants
    missed = signal * noise / (signal + noise)
    if missed > _NEGLIGIBLE and _within_families(pairs, n_people).all():
        return pairs
    if missed > _SERIOUS:
        log.warning(
            f"The dense GRM rests on only {n_variants:,} variants for {n_kept:,} people, which blurs the families. "
            "Unless these variants tag the trait's causes well, p-values are too small. Add more of the genome."
        )
    return pairs[:0]
