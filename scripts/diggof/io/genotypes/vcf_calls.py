"""From the people's columns of a VCF or BCF record to counts or dosages of each ALT allele."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.genome.builds import in_par
from diggof.genome.chromosomes import is_par_label, normalise
from diggof.io.genotypes.calls import CallWriter, Counts
from diggof.io.genotypes.chunks import NeedsEarlierRecords
from diggof.io.genotypes.people import PloidyOnX
from diggof.io.genotypes.vcf_fields import NO_ALLELE, BadCell, BinaryCells, Cells, TextCells, count_alts
from diggof.io.genotypes.vcf_header import Header
from diggof.io.genotypes.vcf_records import Site
from diggof.settings import CallSettings

log = logging.getLogger(__name__)

_ROUNDING = 0.01  # how far a printed dosage may overshoot its range


class HaploidDosagesReachTwo(Exception):
    """The file counts a haploid call's dosage from 0 to 2, and was being read as counting from 0 to 1."""


class CallDecoder:
    """Decodes the records of one file, under the `calls` settings, and keeps count of what it did in the writer."""

    def __init__(
        self,
        path: Path,
        header: Header,
        fields: Sequence[str],
        calls: CallSettings,
        haploid_scale: int,
        writer: CallWriter,
    ) -> None:
        self._path, self._header, self._fields, self._haploid_scale = path, header, fields, haploid_scale
        limits = {"DP": calls.min_dp, "GQ": calls.min_gq}
        self._limits = {key: limit for key, limit in limits.items() if limit}
        self._tally, self._alone = writer.tally, writer.chunks[0].alone
        self.ploidy = writer.ploidy = PloidyOnX(len(header.names))

    def decode(self, site: Site, data: Any) -> Counts | Floats | None:
        """Counts or dosages (ALT alleles, people) from what came with the site; None if they cannot be split."""
        names = self._header.names
        try:
            return self._decode(
                site, BinaryCells(data, len(names)) if self._header.is_bcf else TextCells(data, site.keys)
            )
        except BadCell as bad:
            kind = "a call such as 0/1 or ./." if bad.key == "GT" else 'a number or "."'
            what = f'{bad.key} of {names[bad.person]} holds "{bad.value[:40]}", not {kind}'
            raise self._fault(site, what) from None

    def report(self) -> None:
        """Log which fields were used, and what the limits did."""
        name, tally = self._path.name, self._tally
        total = tally["GT"] + tally["DS"]
        used = (("GT", "calls"), ("DS", "dosages"))
        if parts := [f"{what} ({key}) in {tally[key]:,} records" for key, what in used if tally[key]]:
            log.info(f"{name}: used {' and '.join(parts)}.")
        if tally["undosed"]:
            log.warning(
                f"{name}: {tally['undosed']:,} genotypes have a call but no dosage, and count as missing. "
                "Set calls.field to GT to use calls throughout."
            )
        if tally["polyploid"]:
            log.warning(f"{name}: {tally['polyploid']:,} calls of three or more alleles count as missing.")
        if self.ploidy.unstated:
            log.warning(
                f"{name} has dosages on X with no GT to show who is haploid. If no male's dosage there "
                "exceeds 1, males' dosages are doubled, so give everyone's sex in the sample table."
            )
        for key, limit in self._limits.items():
            if tally[f"has {key}"]:
                log.info(f"{name}: {tally[f'low {key}']:,} calls with {key} below {limit} count as missing.")
            if lacking := total - tally[f"has {key}"]:
                log.warning(
                    f"{name}: {lacking:,} of {total:,} records have no {key}, "
                    f"so calls.min_{key.lower()} does not apply to them."
                )

    def _decode(self, site: Site, cells: Cells) -> Counts | Floats | None:
        alleles = self._alleles(site, cells) if "GT" in site.keys else None
        values: Counts | Floats | None = None
        if "DS" in self._fields and "DS" in site.keys:
            values = self._dosages(site, cells, alleles)
        if values is None and alleles is not None and "GT" in self._fields:
            values = count_alts(alleles, len(site.alts))
        if values is None:
            return None
        is_counts = values.dtype == np.int8
        self._tally["GT" if is_counts else "DS"] += 1
        for key, limit in self._limits.items():
            if key in site.keys:
                low = np.flatnonzero(cells.numbers(key, 1)[0] < limit)
                self._tally[f"has {key}"] += 1
                self._tally[f"low {key}"] += int(np.count_nonzero(values[0, low] >= 0))
                values[:, low] = -1 if is_counts else np.nan
        return values

    def _alleles(self, site: Site, cells: Cells) -> Ints:
        alleles, n_polyploid = cells.alleles()
        if (highest := alleles.max()) > len(site.alts):
            who = self._header.names[alleles.max(axis=0).argmax()]
            raise self._fault(site, f"the call of {who} has allele {highest}, but ALT lists {len(site.alts)}")
        self._tally["polyploid"] += n_polyploid
        if normalise(site.chrom) == "X":
            called = alleles[0] >= 0
            # plink2 writes a male's heterozygous call as diploid, so only a homozygous one shows a female.
            self.ploidy.add(called & (alleles[1] == NO_ALLELE), called & (alleles[0] == alleles[1]), called)
        return alleles

    def _dosages(self, site: Site, cells: Cells, alleles: Ints | None) -> Floats | None:
        """None if DS does not give each ALT its own value, or is empty and GT can serve."""
        n_alts = len(site.alts)
        dosages = cells.numbers("DS", n_alts + 2)
        if (outside := (dosages < -_ROUNDING) | (dosages > 2 + _ROUNDING)).any():
            who = self._header.names[np.argwhere(outside)[0, 1]]
            raise self._fault(site, f'DS of {who} holds {dosages[outside][0]:g}, not a dosage from 0 to 2 or "."')
        if len(dosages) == n_alts + 1 and _adds_up_to_ploidy(dosages):  # some tools put REF's dosage first
            dosages = dosages[1:]
        if len(dosages) != n_alts:
            return None
        if alleles is None:
            self.ploidy.unstated |= _males_are_haploid(site)
            return dosages
        absent = np.isnan(dosages)
        if "GT" in self._fields and absent.all():
            return None
        if (single := alleles[1] == NO_ALLELE).any():
            dosages[:, alleles[0] == NO_ALLELE] = np.nan
            dosages[:, self._haploid(site, single, alleles[0] >= 0, dosages)] *= self._haploid_scale
        if absent.any():
            counts = count_alts(alleles, n_alts)
            undosed = absent & (counts >= 0)
            if self._header.from_plink:  # which leaves DS out wherever it would only repeat the call
                return np.where(undosed, counts, dosages)
            self._tally["undosed"] += int(undosed.any(axis=0).sum())
        return dosages

    def _haploid(self, site: Site, single: Bools, called: Bools, dosages: Floats) -> Bools:
        """Who is haploid. A lone "." may be a male on X with no certain call, or just a missing call."""
        if self._alone and (_males_are_haploid(site) or (single & called).any()):
            raise NeedsEarlierRecords  # they show the scale of haploid dosages, and who is male
        above_one = (dosages > 1 + _ROUNDING).any(axis=0)
        if self._haploid_scale == 2 and (single & called & above_one).any():
            raise HaploidDosagesReachTwo
        if not _males_are_haploid(site):
            return single & called
        return single & (called | (~above_one & (self._header.from_plink | self.ploidy.may_be_haploid())))

    def _fault(self, site: Site, what: str) -> InputError:
        return InputError(f"{self._path.name} {site.place}: {what}. Mend the record, or remove it.")


def _adds_up_to_ploidy(dosages: Floats) -> bool:
    totals = dosages.sum(axis=0)
    return not (np.abs(np.abs(totals - 1.5) - 0.5) > _ROUNDING * len(dosages)).any()


def _males_are_haploid(site: Site) -> bool:
    return normalise(site.chrom) == "X" and not is_par_label(site.chrom) and not in_par(site.pos, None)
