"""Stops a run whose genes, genotypes and `build` do not share one genome build.

The share of variants in genes cannot show this: on an array it is as high with the wrong build.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from diggof.errors import InputError
from diggof.genome.builds import BUILDS, LENGTHS, build_of_contigs
from diggof.genome.landmarks import GENES, LANDMARK_BUILDS, SNPS
from diggof.io.genes.sets import Sets

log = logging.getLogger(__name__)

_SLACK_KB = 10  # annotations differ in where a gene ends; the builds' landmarks are 30 kb apart or more
_CLEAR_MAJORITY = 0.8
_ENOUGH_GENES = 5


class Clue(NamedTuple):
    """The builds that an observation leaves possible, and the observation in words."""

    builds: frozenset[str]
    text: str


def declared_clues(build: str | None) -> list[Clue]:
    return [Clue(frozenset([build]), f"`build` is {build}")] if build else []


def gene_clues(path: Path, genes: pd.DataFrame) -> list[Clue]:
    """From where well-known genes lie, or failing those, from genes that start past a chromosome's end."""
    votes: dict[str | None, list[str]] = defaultdict(list)
    known = genes[genes["gene"].isin(GENES)]
    for gene, chrom, start, end in known[["gene", "chrom", "start", "end"]].itertuples(index=False):
        home, *spans = GENES[gene]
        place = f"{gene} starts at {chrom}:{start:,}"
        for build, (first, last) in zip(LANDMARK_BUILDS, GENES[gene][1:], strict=True):
            if chrom == home and max(abs(start / 1000 - first), abs(end / 1000 - last)) <= _SLACK_KB:
                votes[build].append(place)
        if chrom == home and all(start / 1000 > last or end / 1000 < first for first, last in spans):
            votes[None].append(place)
    for shown, places in votes.items():
        if len(places) >= _CLEAR_MAJORITY * sum(map(len, votes.values())):
            if shown:
                return [Clue(frozenset([shown]), f"{path.name} is {shown} ({places[0]})")]
            if len(places) >= _ENOUGH_GENES:
                text = f"{path.name} is neither GRCh37 nor GRCh38 ({places[0]})"
                return [Clue(frozenset(BUILDS).difference(LANDMARK_BUILDS), text)]
    if all(build in votes for build in LANDMARK_BUILDS):
        places = [f"{votes[build][0]}, as in {build}" for build in LANDMARK_BUILDS]
        log.warning(f"{path.name} seems to mix genome builds: {', but '.join(places)}.")
    return list(_past_the_end(f"genes of {path.name}", genes["chrom"], genes["start"]))


def range_clues(path: Path, sets: Sets) -> list[Clue]:
    """From ranges past a chromosome's end. Landmarks tell nothing, as a gene's set may lie beside the gene."""
    ranges = pd.DataFrame(list(sets.ranges().values()), columns=["chrom", "start", "end"])
    return list(_past_the_end(f"ranges of {path.name}", ranges["chrom"], ranges["start"])) if len(ranges) else []


def variant_clues(variants: pd.DataFrame, contigs: Mapping[str, int]) -> list[Clue]:
    """From declared chromosome lengths, well-known SNPs, and positions past a chromosome's end."""
    clues = []
    if build := build_of_contigs(contigs):
        clues.append(Clue(frozenset([build]), f"the genotypes are {build} (by their ##contig lengths)"))
    known = variants.loc[variants["id"].isin(list(SNPS)), ["id", "chrom", "pos"]]
    for name, chrom, pos in known.itertuples(index=False):
        for build, place in zip(LANDMARK_BUILDS, SNPS[name][1:], strict=True):
            if (chrom, pos) == (SNPS[name][0], place):
                clues.append(Clue(frozenset([build]), f"the genotypes are {build} ({name} is at {pos:,})"))
    return [*clues, *_past_the_end("variants", variants["chrom"], variants["pos"])]


def require_one_build(clues: Sequence[Clue]) -> frozenset[str]:
    """The builds that fit every clue. Stops if a clue rules out the build that another names."""
    for named in (clue for clue in clues if len(clue.builds) == 1):
        for other in clues:
            if named.builds.isdisjoint(other.builds):
                raise InputError(
                    f"The genome builds differ: {named.text}, but {other.text}. Use a gene table of the "
                    "genotypes' build, and set `build` to that build."
                )
    return frozenset(BUILDS).intersection(*(clue.builds for clue in clues))


def _past_the_end(what: str, chroms: pd.Series, positions: pd.Series) -> Iterator[Clue]:
    """A position past the end in every build is a stray one, or not human, and tells nothing."""
    pos = positions.to_numpy()
    codes, names = pd.factorize(chroms)
    ends = {build: pd.Series(LENGTHS[build]).reindex(names).to_numpy(float)[codes] for build in BUILDS}
    beyond = {build: pos > ends[build] for build in BUILDS}
    stray = beyond["NCBI36"] & beyond["GRCh37"] & beyond["GRCh38"]
    for build in BUILDS:
        past = beyond[build] & ~stray
        if past.sum() > stray.sum():
            row = past.argmax()
            yield Clue(
                frozenset(BUILDS) - {build},
                f"{past.sum():,} {what} lie past the end of their chromosome in {build} "
                f"(such as {names[codes[row]]}:{pos[row]:,})",
            )
