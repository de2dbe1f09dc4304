"""The variants of a genotype file: what every reader collects, and the rules that they all share."""

import logging
from array import array
from collections.abc import Iterable, Sequence
from pathlib import Path
from sys import intern

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.errors import InputError
from diggof.io.builds import BUILDS, in_par
from diggof.io.chromosomes import UNPLACED, is_par_label, normalise

log = logging.getLogger(__name__)

MAX_VARIANTS = 100_000_000
MAX_POSITION = 2**31 - 1

OK = "ok"
FAILED_FILTER = "failed FILTER"
NO_ALT = "no ALT allele"
OVERLAPPING_DELETION = "ALT is *"
NO_GENOTYPES = "no genotype field"
NOT_SPLIT = "multi-allelic and cannot be split"
NOT_ANALYSED = "Y and MT are not analysed"
DUPLICATE = "duplicate of an earlier variant"

# Alleles that stand for no sequence of their own. <*> and <NON_REF> are gVCF's "any other allele".
PLACEHOLDERS = {".": NO_ALT, "<*>": NO_ALT, "<NON_REF>": NO_ALT, "*": OVERLAPPING_DELETION}


def check_variant_count(name: str, count: int) -> None:
    """Stop past the limit."""
    if count > MAX_VARIANTS:
        raise InputError(
            f"{name} holds more than {MAX_VARIANTS:,} variants, which is the limit of one run. "
            "Keep the variants in and near genes, or run the chromosomes separately."
        )


def filter_status(value: str, keep: Sequence[str]) -> str:
    """The status that a FILTER cell earns. Every name in it must be one to keep."""
    kept = "any" in keep or all(name in (".", "") or name in keep for name in value.split(";"))
    return OK if kept else FAILED_FILTER


class VariantList:
    """Collects one row per counted allele. Repeated text is shared, so a row costs little more than its ID."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.pos = array("q")
        self.ids: list[str] = []
        self.chrom: list[str] = []
        self.effect: list[str] = []
        self.other: list[str] = []
        self.status: list[str] = []

    def __len__(self) -> int:
        return len(self.pos)

    def add(self, chrom: str, pos: int, name: str, effect: str, other: str, status: str = OK) -> None:
        """Add one variant."""
        self.extend((chrom,), (pos,), (name,), (effect,), (other,), (status,))

    def extend(
        self,
        chrom: Iterable[str],
        pos: Iterable[int],
        ids: Iterable[str],
        effect: Iterable[str],
        other: Iterable[str],
        status: Iterable[str],
    ) -> None:
        """Add variants, column by column."""
        self.chrom.extend(map(intern, chrom))
        self.pos.extend(pos)
        self.ids.extend(ids)
        self.effect.extend(map(intern, effect))
        self.other.extend(map(intern, other))
        self.status.extend(status)
        check_variant_count(self.path.name, len(self))

    def to_frame(self, build: str | None) -> pd.DataFrame:
        """The frame chrom, pos, id, effect_allele, other_allele, haploid, status, with categories for text."""
        labels = _categories(self.chrom)
        pos = np.asarray(self.pos, np.int64)
        chrom = _renamed(labels, [normalise(label) for label in labels.categories])
        effect, other = _alleles(self.effect), _alleles(self.other)
        frame = pd.DataFrame(
            {
                "chrom": chrom,
                "pos": pos,
                "id": pd.array(self.ids, dtype="str"),
                "effect_allele": effect,
                "other_allele": other,
                "haploid": self._haploid(labels, np.asarray(chrom == "X"), pos, build),
                "status": _categories(self.status),
            },
            copy=False,
        )
        for allele, reason in PLACEHOLDERS.items():
            _leave_out(frame, np.asarray((effect == allele) | (other == allele)), reason)
        _leave_out(frame, chrom.isin(["Y", "MT"]), NOT_ANALYSED)
        _leave_out(frame, find_duplicates(frame), DUPLICATE)
        return frame

    def _haploid(self, labels: pd.Categorical, on_x: Bools, pos: Ints, build: str | None) -> Bools:
        labelled = labels.isin([label for label in labels.categories if is_par_label(label)])
        haploid = on_x & ~labelled & ~in_par(pos, build)
        if build is None and haploid.any() and not labelled.any():
            unsure = haploid & np.any([in_par(pos, name) for name in BUILDS if name != "NCBI36"], axis=0)
            if unsure.any():
                log.warning(
                    f"{self.path.name}: {unsure.sum():,} variants on X are pseudo-autosomal in only one of "
                    "GRCh37 and GRCh38, and were taken as haploid in males. Set `build` to place them."
                )
        return haploid


def find_duplicates(variants: pd.DataFrame) -> Bools:
    """Which usable variants repeat the chromosome, position and alleles of an earlier usable one.

    Alleles of equal length match in either order. Others must match in order, since A>AT and AT>A are
    an insertion and a deletion. Variants with no position also need the same ID.
    """
    chrom = pd.factorize(variants["chrom"])[0].astype(np.int64)
    usable = np.flatnonzero(variants["status"] == OK)
    site = ((chrom << 40) + variants["pos"].to_numpy())[usable]
    order = np.argsort(site, kind="stable")
    tied = np.flatnonzero(np.diff(site[order]) == 0)
    rows = np.sort(usable[order[np.union1d(tied, tied + 1)]])
    duplicate = np.zeros(len(variants), bool)
    columns = ("chrom", "pos", "id", "effect_allele", "other_allele")
    shared = zip(*(variants[column].iloc[rows].tolist() for column in columns), strict=True)
    seen = set()
    for row, (contig, pos, name, effect, other) in zip(rows.tolist(), shared, strict=True):
        placed = pos > 0 and contig != UNPLACED
        alleles = sorted((effect, other)) if len(effect) == len(other) else (effect, other)
        key = (contig, pos, *alleles, None if placed else row if name == "." else name)
        duplicate[row] = key in seen
        seen.add(key)
    return duplicate


def variant_keys(variants: pd.DataFrame) -> "pd.Series[str]":
    """The text chrom:pos:other_allele:effect_allele, which for a VCF is chrom:pos:REF:ALT."""
    columns = (variants[name].tolist() for name in ("chrom", "pos", "other_allele", "effect_allele"))
    keys = [f"{chrom}:{pos}:{other}:{effect}" for chrom, pos, other, effect in zip(*columns, strict=True)]
    return pd.Series(keys, index=variants.index, dtype="str")


def _categories(cells: list[str]) -> pd.Categorical:
    codes, names = pd.factorize(np.array(cells, dtype=object))
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype="str"))


def _renamed(values: pd.Categorical, names: list[str]) -> pd.Categorical:
    """`values` with each category replaced by its entry in `names`, which may repeat."""
    return _categories(names)[values.codes]


def _alleles(cells: list[str]) -> pd.Categorical:
    """VCF lets bases be in either case; symbolic alleles and breakends keep theirs."""
    alleles = _categories(cells)
    return _renamed(alleles, [name.upper() if name.isalpha() else name for name in alleles.categories])


def _leave_out(variants: pd.DataFrame, which: Bools, reason: str) -> None:
    status = variants["status"]
    if reason not in status.cat.categories:
        status = status.cat.add_categories(reason)
    variants["status"] = status.mask(which & (status == OK), reason)
