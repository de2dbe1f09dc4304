"""From the people's columns of a VCF or BCF record to counts or dosages of each ALT allele."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.io.builds import in_par
from diggof.io.calls import Counts
from diggof.io.chromosomes import is_par_label, normalise

log = logging.getLogger(__name__)

_MISSING_ALLELE, _NO_ALLELE = -1, -2  # htslib's; the second pads calls of lower ploidy
_ROUNDING = 0.01  # how far a printed dosage may overshoot its range


class Site(NamedTuple):
    """A record without its genotypes. `place` says where in the file it is, and `keys` is its FORMAT."""

    place: str
    chrom: str
    pos: int
    name: str
    ref: str
    alts: list[str]
    filters: str
    keys: Sequence[str]


class HaploidDosagesReachTwo(Exception):
    """The file counts a haploid call's dosage from 0 to 2, and was being read as counting from 0 to 1."""


def _half_calls(endings: bytes) -> Counts:
    """What each pair of bytes adds to a count: below 0 for a missing allele, above 2 for anything unusual."""
    table = np.full(1 << 16, 16, np.int8)
    for allele, count in zip(b"01.", (0, 1, -4), strict=True):
        table[[allele | ending << 8 for ending in endings]] = count
    return table


_FIRST_HALF, _SECOND_HALF = _half_calls(b"/|"), _half_calls(b"\t")


class CallDecoder:
    """Decodes the records of one file, under the `calls` settings, and keeps count of what it did."""

    def __init__(self, path: Path, n_people: int, calls: Mapping[str, Any], haploid_scale: int) -> None:
        self.path, self.n_people, self.haploid_scale = path, n_people, haploid_scale
        self.fields = ("DS", "GT") if calls["field"] == "auto" else (calls["field"],)
        self.limits = {
            key: calls[f"min_{key.lower()}"] for key in ("DP", "GQ") if calls[f"min_{key.lower()}"]
        }
        self.ploidy_unknown = False
        self._diploid_on_x = np.zeros(n_people, bool)
        self._tally: Counter[str] = Counter()

    def can_read(self, site: Site) -> bool:
        """Whether the record has a field to take genotypes from."""
        return any(field in site.keys for field in self.fields)

    def decode_plain(self, site: Site, cells: str) -> Counts | None:
        """Counts (1, people) if the cells hold only diploid calls of one ALT, which is several times faster."""
        if len(cells) != 4 * self.n_people - 1 or len(site.alts) > 1 or site.keys != ["GT"]:
            return None
        halves = np.frombuffer(f"{cells}\t".encode("ascii", "replace"), "<u2")
        counts = _FIRST_HALF.take(halves[0::2]) + _SECOND_HALF.take(halves[1::2])
        if counts.max() > 2:
            return None
        self._tally["GT"] += 1
        return counts[None]

    def decode(self, site: Site, record: Any) -> Counts | Floats | None:
        """Counts or dosages (ALT alleles, people) from a cyvcf2 record, or None if they cannot be split."""
        alleles = self._alleles(site, record) if "GT" in site.keys else None
        values: Counts | Floats | None = None
        if "DS" in self.fields and "DS" in site.keys:
            values = self._dosages(site, record, alleles)
        if values is None and alleles is not None and "GT" in self.fields:
            values = _count(alleles, len(site.alts))
        if values is None:
            return None
        is_counts = values.dtype == np.int8
        self._tally["GT" if is_counts else "DS"] += 1
        for key, limit in self.limits.items():
            if key in site.keys:
                low = self._numbers(site, record, key)[:, 0] < limit
                present = values[0] >= 0
                self._tally[f"has {key}"] += 1
                self._tally[f"low {key}"] += int((low & present).sum())
                values[:, low] = -1 if is_counts else np.nan
        return values

    def report(self) -> None:
        """Log which fields were used, and what the limits did."""
        name, tally = self.path.name, self._tally
        total = tally["GT"] + tally["DS"]
        used = (("GT", "calls"), ("DS", "dosages"))
        if parts := [f"{what} ({key}) in {tally[key]:,} records" for key, what in used if tally[key]]:
            log.info(f"{name}: used {' and '.join(parts)}.")
        if tally["filled"]:
            log.info(
                f"{name}: {tally['filled']:,} genotypes have a call but no dosage, so the call was used."
            )
        if tally["polyploid"]:
            log.warning(f"{name}: {tally['polyploid']:,} calls of three or more alleles count as missing.")
        if self.ploidy_unknown:
            log.warning(
                f"{name} has dosages on X with no GT to show who is haploid. If no male's dosage there "
                "exceeds 1, males' dosages are doubled, so give everyone's sex in the sample table."
            )
        for key, limit in self.limits.items():
            if tally[f"has {key}"]:
                log.info(f"{name}: {tally[f'low {key}']:,} calls with {key} below {limit} count as missing.")
            if lacking := total - tally[f"has {key}"]:
                log.warning(
                    f"{name}: {lacking:,} of {total:,} records have no {key}, "
                    f"so calls.min_{key.lower()} does not apply to them."
                )

    def _alleles(self, site: Site, record: Any) -> Ints:
        """Allele numbers (2, people). A call of three or more alleles is made missing."""
        given = record.genotype.array()[:, :-1].T
        if given.max() > len(site.alts):
            raise self._fault(site, f"a call has allele {given.max()}, but ALT lists {len(site.alts)}")
        alleles = np.full((2, self.n_people), _NO_ALLELE, np.int16)
        alleles[: len(given)] = given[:2]
        if len(given) > 2:
            polyploid = given[2] != _NO_ALLELE
            alleles[:, polyploid] = _NO_ALLELE
            self._tally["polyploid"] += int(polyploid.sum())
        return alleles

    def _dosages(self, site: Site, record: Any, alleles: Ints | None) -> Floats | None:
        n_alts = len(site.alts)
        given = self._numbers(site, record, "DS")
        if given.shape[1] not in (n_alts, n_alts + 1):  # some tools put REF's dosage first
            return None
        dosages = given[:, -n_alts:].T.copy()
        if alleles is not None and (alleles[0] == _NO_ALLELE).any():
            dosages[:, alleles[0] == _NO_ALLELE] = np.nan
        outside = (dosages < -_ROUNDING) | (dosages > 2 + _ROUNDING)
        if outside.any():
            raise self._fault(site, f'DS holds {dosages[outside][0]:g}, not a dosage from 0 to 2 or "."')
        if alleles is None:
            self.ploidy_unknown |= _males_are_haploid(site)
            return dosages
        if (alleles[1] == _NO_ALLELE).any():
            dosages[:, self._haploid(site, alleles, dosages)] *= self.haploid_scale
        absent = np.isnan(dosages)
        if "GT" in self.fields and absent.any():
            # plink2 leaves DS out wherever it would only repeat the call.
            counts = _count(alleles, n_alts)
            filled = absent & (counts >= 0)
            dosages[filled] = counts[filled]
            self._tally["filled"] += int(filled.any(axis=0).sum())
        return dosages

    def _haploid(self, site: Site, alleles: Ints, dosages: Floats) -> Bools:
        """Who is haploid. A lone "." may be a male on X with no certain call, or just a missing call."""
        single, above_one = alleles[1] == _NO_ALLELE, (dosages > 1 + _ROUNDING).any(axis=0)
        called = single & (alleles[0] >= 0)
        if self.haploid_scale == 2 and (called & above_one).any():
            raise HaploidDosagesReachTwo
        if not _males_are_haploid(site):
            return called
        if called.any():
            self._diploid_on_x |= alleles[1] >= 0
        return called | (single & ~self._diploid_on_x & ~above_one)

    def _numbers(self, site: Site, record: Any, key: str) -> Floats:
        """A FORMAT field as floats (people, values), NaN where missing."""
        values = record.format(key)
        if values is None:
            return np.full((self.n_people, 1), np.nan, np.float32)
        if values.dtype.kind == "i":
            return np.where(values < -(2**30), np.nan, values).astype(np.float32)
        if values.dtype.kind != "f":
            raise self._fault(site, f"{key} is declared as text in the header, but must be a number")
        # htslib marks missing floats with signalling NaNs, which would make numpy warn.
        return np.where(np.isnan(values), np.float32(np.nan), values)

    def _fault(self, site: Site, what: str) -> InputError:
        return InputError(f"{self.path.name} {site.place}: {what}. Mend the record, or remove it.")


def _count(alleles: Ints, n_alts: int) -> Counts:
    """Copies of each ALT (ALT alleles, people), -1 where any allele is missing. Haploid calls count twice."""
    first, second = alleles[0], np.where(alleles[1] == _NO_ALLELE, alleles[0], alleles[1])
    alts = np.arange(1, n_alts + 1, dtype=np.int16)[:, None]
    counts = (first == alts).astype(np.int8) + (second == alts)
    counts[:, np.minimum(first, second) <= _MISSING_ALLELE] = -1
    return counts


def _males_are_haploid(site: Site) -> bool:
    return normalise(site.chrom) == "X" and not is_par_label(site.chrom) and not in_par(site.pos, None)
