"""The variants of a genotype file: what every reader collects, and the rules that they all share."""

import logging
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from math import nan
from pathlib import Path
from sys import intern

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Ints
from diggof.errors import InputError
from diggof.genome.alleles import identity, normal_form
from diggof.genome.builds import BUILDS, in_par
from diggof.genome.changes import allele_pairs
from diggof.genome.chromosomes import UNPLACED, is_par_label, normalise
from diggof.genome.places import place_keys
from diggof.status import Status

log = logging.getLogger(__name__)

MAX_VARIANTS = 100_000_000
MAX_POSITION = 2**31 - 1

OVERLAPPING_DELETION = "ALT is *"

# Alleles that stand for no sequence of their own. <*> and <NON_REF> are gVCF's "any other allele".
PLACEHOLDERS = {".": Status.NO_ALT, "<*>": Status.NO_ALT, "<NON_REF>": Status.NO_ALT, "*": OVERLAPPING_DELETION}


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
    return Status.OK if kept else Status.FAILED_FILTER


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
        self.info = array("f")
        self.ends: dict[int, int] = {}  # by row, for symbolic alleles
        self.ref_known = False  # whether the other allele is sure to be the reference genome's

    def __len__(self) -> int:
        return len(self.pos)

    def add(
        self,
        chrom: str,
        pos: int,
        name: str,
        effect: str,
        other: str,
        status: str = Status.OK,
        info: float = nan,
        end: int = 0,
    ) -> None:
        """Add one variant. `info` is its imputation quality, and `end` the last base of a symbolic allele."""
        self.extend((chrom,), (pos,), (name,), (effect,), (other,), (status,))
        self.info[-1] = info
        if end:
            self.ends[len(self) - 1] = end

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
        self.info.extend(array("f", [nan]) * (len(self) - len(self.info)))
        check_variant_count(self.path.name, len(self))

    def to_frame(self, build: str | None) -> pd.DataFrame:
        """The frame chrom, pos, id, effect_allele, other_allele, haploid, status, info, end, ref_known."""
        labels = _categories(self.chrom)
        pos = np.asarray(self.pos, np.int64)
        chrom = _renamed(labels, [normalise(label) for label in labels.categories])
        effect, other = _alleles(self.effect), _alleles(self.other)
        ends = np.zeros(len(self), np.int32)
        ends[list(self.ends)] = list(self.ends.values())
        frame = pd.DataFrame(
            {
                "chrom": chrom,
                "pos": pos,
                "id": pd.array(self.ids, dtype="str"),
                "effect_allele": effect,
                "other_allele": other,
                "haploid": self._haploid(labels, np.asarray(chrom == "X"), pos, build),
                "status": _categories(self.status),
                "info": np.asarray(self.info, np.float32),
                "end": ends,
                "ref_known": np.full(len(self), self.ref_known),
            },
            copy=False,
        )
        for allele, reason in PLACEHOLDERS.items():
            _leave_out(frame, np.asarray((effect == allele) | (other == allele)), reason)
        _leave_out(frame, chrom.isin(["Y", "MT"]), Status.NOT_ANALYSED)
        _leave_out(frame, find_duplicates(frame), Status.DUPLICATE)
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
    """Which usable variants have the `identity` of an earlier usable one. Those with no position also need its ID."""
    usable = np.flatnonzero(variants["status"] == Status.OK)
    sites = place_keys(pd.factorize(variants["chrom"])[0], variants["pos"].to_numpy())[usable]
    sites += _changed_from(variants)[usable]
    order = np.argsort(sites, kind="stable")
    tied = np.flatnonzero(np.diff(sites[order]) == 0)
    rows = np.sort(usable[order[np.union1d(tied, tied + 1)]])
    duplicate = np.zeros(len(variants), bool)
    columns = [variants[name].iloc[rows].tolist() for name in ("chrom", "pos", "id", "effect_allele", "other_allele")]
    shared = zip(rows.tolist(), *columns, symbolic_ends(variants)[rows].tolist(), strict=True)
    seen = set()
    for row, contig, pos, name, effect, other, end in shared:
        placed = pos > 0 and contig != UNPLACED
        key = (contig, identity(pos, other, effect, end), None if placed else row if name == "." else name)
        duplicate[row] = key in seen
        seen.add(key)
    return duplicate


def symbolic_ends(variants: pd.DataFrame) -> Ints:
    """The last base of each symbolic allele, and 0 for other variants."""
    return variants["end"].to_numpy() if "end" in variants else np.zeros(len(variants), np.int32)


def variant_keys(variants: pd.DataFrame) -> "pd.Series[str]":
    """The text chrom:pos:other_allele:effect_allele, which for a VCF is chrom:pos:REF:ALT.

    Symbolic alleles that this would not tell apart also get their end.
    """
    columns = (variants[name].tolist() for name in ("chrom", "pos", "other_allele", "effect_allele"))
    keys = [f"{chrom}:{pos}:{other}:{effect}" for chrom, pos, other, effect in zip(*columns, strict=True)]
    ends = symbolic_ends(variants)
    rows = np.flatnonzero(ends).tolist()
    counts = Counter(keys[row] for row in rows)
    for row in rows:
        if counts[keys[row]] > 1:
            keys[row] += f":{ends[row]}"
    return pd.Series(keys, index=variants.index, dtype="str")


def _changed_from(variants: pd.DataFrame) -> Ints:
    """How many bases past its position each variant's change begins."""
    codes, pairs = allele_pairs(variants["other_allele"], variants["effect_allele"])
    return np.array([normal_form(0, *pair).pos for pair in pairs], np.int32)[codes]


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
    variants["status"] = status.mask(which & (status == Status.OK), reason)
