"""Variants grouped into genes or sets."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.genome.chromosomes import AUTOSOMES, sort_key
from diggof.genome.variant_index import VariantIndex
from diggof.io.annotation.files import open_annotations
from diggof.io.annotation.numbers import highest
from diggof.io.genes.gene_sets import read_gene_sets
from diggof.io.genes.positions import read_genes
from diggof.io.genes.sets import Sets, read_sets
from diggof.io.tables.values import show
from diggof.sets.annotated import annotate
from diggof.sets.build_check import declared_clues, gene_clues, range_clues, require_one_build, variant_clues
from diggof.sets.masks import Masks, mask_specs, stack_masks
from diggof.sets.membership import (
    Membership,
    find_genes,
    in_gene_sets,
    in_genes,
    in_sets,
    match_members,
    on_chromosomes,
    rows_by_name,
    windows,
)
from diggof.sets.weights import WeightSource
from diggof.settings import GroupSettings
from diggof.status import Status

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Groups:
    """`members[offsets[g]:offsets[g + 1]]` are the variants of row g of `table`, in genome order.

    `weights` are those that a file gives to `members`: finite, and 0 or more. None if no file is to give any.
    """

    table: pd.DataFrame
    offsets: Ints
    members: Ints
    weights: Floats | None = None


class _Files:
    """The genes, sets and masks of a run, read and checked as far as they can be without variants."""

    def __init__(self, settings: GroupSettings) -> None:
        self.genes_path, self.sets_path = Path(settings.genes or ""), Path(settings.sets or "")
        self.genes = read_genes(self.genes_path) if settings.genes else None
        self.build = settings.build
        self.clues = declared_clues(self.build)
        self.sets = Sets()
        if self.genes is None:
            self.sets = read_sets(self.sets_path)
            if any(settings.window_kb):
                log.warning("`window_kb` is not used, as `sets` lists the variants or their ranges.")
            self.clues += range_clues(self.sets_path, self.sets)
            require_one_build(self.clues)
        else:
            self.clues += gene_clues(self.genes_path, self.genes)
            require_one_build(self.clues)
            self.windows = windows(self.genes_path, self.genes, settings.window_kb)
            if settings.sets:
                self.sets = read_gene_sets(self.sets_path, rows_by_name(self.genes))
                self.set_genes = find_genes(self.sets_path, self.sets, self.genes)
        specs = mask_specs(settings)
        columns = [*(name for spec in specs.values() for name in spec.where), *filter(None, [settings.weights.column])]
        labels = [label for spec in specs.values() for label in spec.labels]
        self.annotations = open_annotations(settings.annotations, columns, labels) if settings.annotations else None
        self.masks = Masks(settings, specs, self.sets, self.annotations)
        self.weights = WeightSource(settings, self.sets, self.annotations)
        if self.annotations and not self.masks.conditions and self.weights.column is None:
            log.warning("`annotations` is not used, as no mask has `labels` or `where`. Add one under `masks`.")
            self.annotations = None


def check_group_files(config: GroupSettings) -> None:
    """Stop on any fault that the gene, set and mask files show by themselves."""
    _Files(config)


def group_variants(variants: pd.DataFrame, settings: GroupSettings, contigs: Mapping[str, int]) -> Groups:
    """A group for each gene or set on the cohort's chromosomes, and each mask. Variants of any status count.

    `contigs` are the chromosome lengths that the genotype files declare.
    """
    files, index = _Files(settings), VariantIndex(variants)
    _check_builds(files, variants, contigs)
    _check_chromosomes(settings.chromosomes, index.chromosomes)
    if files.genes is None:
        matches = match_members(files.sets, index)
        listed, found = matches.asked, in_sets(files.sets_path, files.sets, matches, index)
    else:
        listed, found = None, in_genes(files.genes, files.windows, index)
    _require_variants(files, found, index, settings.chromosomes)
    met: dict[str, Bools] = {}
    if files.annotations:
        met, weights = annotate(files.annotations, files.masks.conditions, files.weights.column, found, index)
        found = found._replace(weights=weights)
    if files.weights.in_sets:
        found = found._replace(weights=np.array(files.sets.weights)[listed])
    parts = {name: found.pairs(kept) for name, kept in files.masks.select(found, index, listed, met).items()}
    if files.genes is not None and settings.sets:
        parts = {name: in_gene_sets(files.sets, files.set_genes, part, index) for name, part in parts.items()}
        found = in_gene_sets(files.sets, files.set_genes, found, index)
        _require_variants(files, found, index, settings.chromosomes)
    shown = on_chromosomes(found, index, settings.chromosomes)
    if parts:
        found, shown = stack_masks(found, parts), np.repeat(shown, len(parts))
    found = found.only(shown)
    if not len(found.rows):
        raise InputError("No variant is in any mask. Check their `labels`, `where` and `max_maf`.")
    return _as_groups(found, index, files.weights)


def _check_builds(files: _Files, variants: pd.DataFrame, contigs: Mapping[str, int]) -> None:
    own = variant_clues(variants, contigs)
    require_one_build([*files.clues, *own])
    if files.build or (files.genes is None and not files.sets.ranges()):
        return
    placed = files.sets_path if files.genes is None else files.genes_path
    if len(require_one_build(own)) != 1 or len(require_one_build(files.clues)) != 1:
        known = next((f" Only this is plain: {c.text}." for c in files.clues + own if len(c.builds) == 1), "")
        log.warning(
            f"The files do not show that {placed.name} and the genotypes share a genome build, and "
            f"with another build most variants fall in the wrong gene.{known} Set `build` to that of the genotypes."
        )


def _check_chromosomes(chosen: Sequence[str], present: Sequence[str]) -> None:
    """`autosomes` asks for whichever there are, so it is no slip that a cohort lacks some."""
    absent = set(chosen).difference(present, AUTOSOMES if set(AUTOSOMES) <= set(chosen) else ())
    if absent:
        log.warning(
            f"`chromosomes` lists {show(sorted(absent, key=sort_key))}, where no variant lies. "
            f"The genotypes have {show(present, 26)}."
        )


def _require_variants(files: _Files, found: Membership, index: VariantIndex, chosen: Sequence[str]) -> None:
    if on_chromosomes(found, index, chosen)[found.owners].any():
        return
    if len(found.rows):
        raise InputError(f"No variant on {show(chosen)} is in any gene or set. Change `chromosomes`.")
    assert files.genes is not None
    places = [f"{chrom}:{start}-{end}" for chrom, start, end in files.genes[["chrom", "start", "end"]][:2].values]
    of_sets = f" that {files.sets_path.name} lists" if "strand" not in found.table else ""
    raise InputError(
        f"No variant is in any gene of {files.genes_path.name}{of_sets}. Its first genes lie at {show(places)}; "
        f"the genotypes have {show(index.keys(index.order[:2]))}. Check the chromosome names and the genome "
        "build, or set `window_kb`. Variants with no position need `sets` in place of `genes`."
    )


def _as_groups(membership: Membership, index: VariantIndex, source: WeightSource) -> Groups:
    table, owners, rows, weights = membership
    ranks = np.empty(len(index.order), dtype=np.int64)
    ranks[index.order] = np.arange(len(ranks))
    pairs, repeats = np.unique(owners * len(ranks) + ranks[rows], return_inverse=True)
    owners, ranks = np.divmod(pairs, len(ranks))
    if weights is not None:
        weights = source.completed(highest(repeats, weights, len(pairs)), owners, index.order[ranks], index)
    sizes = np.bincount(owners, minlength=len(table))
    extras = [name for name in ("mask", "gene_id", "n_unmatched") if name in table and (table[name] != "").any()]
    table = table.assign(n_variants=sizes, status=table["status"].where(sizes == 0, Status.OK))
    table = table[["gene", "chrom", "start", "end", "n_variants", "status", *extras]]
    return Groups(table, np.append(0, np.cumsum(sizes)), index.order[ranks], weights)
