"""VEP's tables, which give a Location and an Allele but no REF, and may pack columns into Extra."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product, takewhile

import numpy as np

from diggof.genome.alleles import DASH, replaced_bases, symbolic_allele
from diggof.genome.chromosomes import UNPLACED
from diggof.genome.matches import Found
from diggof.genome.names import parse_id
from diggof.genome.variant_index import VariantIndex
from diggof.io.tables.decoding import open_text
from diggof.io.tables.reader import Header, Table, first_cells

_LOCATION = re.compile(r"(\S+):(\d{1,10})(?:-(\d{1,10}))?")
_DESCRIBED_KEY = re.compile(r"## (\S+) : ")
_KEY_VALUE = re.compile(r"(?:^|;)([^;=]+)=([^;]*)")

Site = tuple[str, str]  # the ID and the Location that the alleles of one record share


def has_locations(header: Header, column: int) -> bool:
    """Whether a column holds places such as 1:500 or 1:500-502."""
    return any(map(_LOCATION.fullmatch, first_cells(header, column)))


def extra_keys(header: Header, column: int) -> list[str]:
    """The keys of the Extra column: those that the file describes, and those in its first rows."""
    with open_text(header.path) as lines:
        described = [
            m[1] for line in takewhile(lambda line: line[:1] in "#", lines) if (m := _DESCRIBED_KEY.match(line))
        ]
    met = [key for cell in first_cells(header, column) for key, _ in _KEY_VALUE.findall(cell)]
    return [key for key in dict.fromkeys(described + met) if key not in header.names]


def unpack_extra(table: Table, column: int, keys: dict[int, str]) -> Table:
    """Add a column for each of `keys`."""
    patterns = {place: re.compile(rf"(?:^|;){re.escape(key)}=([^;]*)") for place, key in keys.items()}
    return table.with_columns(
        {
            place: [
                match[1].replace("%3B", ";") if match else "" for match in map(pattern.search, table.columns[column])
            ]
            for place, pattern in patterns.items()
        }
    )


def whole_sites(tables: Iterable[Table], location: int) -> Iterator[Table]:
    """The same rows, cut so that those of one place stay together."""
    held = None
    for table in tables:
        if held is not None:
            columns = {column: cells + table.columns[column] for column, cells in held.columns.items()}
            table = Table(table.header, np.append(held.lines, table.lines), columns)
        cut = table.columns[location].index(table.columns[location][-1])
        held = table.take(np.arange(cut, len(table)))
        if cut:
            yield Table(
                table.header, table.lines[:cut], {column: cells[:cut] for column, cells in table.columns.items()}
            )
    if held is not None:
        yield held


def by_location(index: VariantIndex, ids: Sequence[str], locations: Sequence[str], alleles: Sequence[str]) -> Found:
    """The variants of VEP's rows. Each record's REF is learnt from its ID, or from the variants that lie there."""
    sites: dict[Site, dict[str, None]] = {}
    for name, location, allele in zip(ids, locations, alleles, strict=True):
        sites.setdefault((name, location), {})[allele] = None
    spans = [_span(location) for _, location in sites]
    chroms, first, last = zip(*spans, strict=True)
    near = index.changes.between(index.place(chroms, np.array(first)), index.place(chroms, np.array(last) + 1))
    pos = index.variants["pos"].to_numpy()[near.rows].tolist()
    names = index.variants["id"].iloc[near.rows].tolist()
    candidates: list[list[tuple[int, str, str, str]]] = [[] for _ in sites]
    for site, start, name, pair in zip(near.asked.tolist(), pos, names, index.changes.alleles(near.rows), strict=True):
        candidates[site].append((start, name, *pair))
    keys = {}
    for (site, some), (chrom, start, end), there in zip(sites.items(), spans, candidates, strict=True):
        ref = _spelt_ref(site[0], end - start + 1, some) or _learnt_ref(site[0], start, end - start + 1, some, there)
        for allele in some:
            if symbol := symbolic_allele(allele):  # placed on its first base, not on the one before
                keys[*site, allele] = chrom, start - 1, "N", symbol, end if symbol != "<INS>" else 0
            else:
                keys[*site, allele] = chrom, (start + (ref == DASH)) if ref else 0, ref or "N", allele, 0
    chroms, pos, refs, alts, ends = zip(*(keys[row] for row in zip(ids, locations, alleles, strict=True)), strict=True)
    return index.by_key(chroms, np.array(pos), refs, alts, ends=np.array(ends), ordered=True, placed=True)


def _span(location: str) -> tuple[str, int, int]:
    """An insertion's two numbers are the bases on either side of it."""
    if not (match := _LOCATION.fullmatch(location)):
        return UNPLACED, 0, 0
    ends = int(match[2]), int(match[3] or match[2])
    return match[1], min(ends), max(ends)


def _spelt_ref(name: str, span: int, alleles: Iterable[str]) -> str | None:
    """VEP names a variant that has no ID as 1_501_T/-, or in later releases with its anchor, as 1_501_AT/A."""
    key = parse_id(name) if "/" in name else None
    if key and key.ref:
        for ref, alts in ((key.ref, key.alts), (key.ref[1:] or DASH, [alt[1:] or DASH for alt in key.alts])):
            if span == (2 if ref == DASH else len(ref)) and set(alleles) <= set(alts):
                return ref
    return None


def _learnt_ref(
    name: str, start: int, span: int, alleles: Iterable[str], there: list[tuple[int, str, str, str]]
) -> str:
    """The REF that a variant with one of the record's alleles confirms in full, or in part if it has the ID too.

    Two bases may be a REF, or the sides of an insertion. Of several REFs, the one that explains most of the
    alleles wins. Empty if no variant tells, or two are equally good.
    """
    explained: dict[str, set[str]] = {}
    ranks: dict[str, tuple[bool, ...]] = {}
    sizes = [(0, span), (1, 0)] if span == 2 else [(0, span)]
    for (pos, other, *pair), allele, (shift, size), swapped in product(there, alleles, sizes, (False, True)):
        if learnt := replaced_bases(pair[swapped], pair[not swapped], pos - start - shift, size, allele):
            unconfirmed, ref = learnt[0] > 0, learnt[1] or DASH
            explained.setdefault(ref, set()).add(allele)
            if not unconfirmed or other == name:
                rank = other != name, unconfirmed, swapped, not shift
                ranks[ref] = min(rank, ranks.get(ref, rank))
    best = sorted((-len(explained[ref]), rank, ref) for ref, rank in ranks.items())[:2]
    return "" if not best or (len(best) == 2 and best[0][:2] == best[1][:2]) else best[0][2]
