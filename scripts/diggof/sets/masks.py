"""Masks: the subsets of each gene that are tested, by annotation and by frequency."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.genome.variant_index import VariantIndex
from diggof.io.annotation.files import open_frequencies, read_frequencies, read_mask_file
from diggof.io.annotation.layouts import Layout
from diggof.io.genes.sets import Sets
from diggof.io.tables.values import show
from diggof.sets.conditions import Condition
from diggof.sets.membership import Membership
from diggof.settings import GroupSettings, MaskSettings
from diggof.status import Status

log = logging.getLogger(__name__)

_ANY_MAF = 0.5
_ROUNDING = 1e-7  # so that 1 - 0.99, in single precision too, is within a limit of 0.01
_COMMON = 0.05


class Masks:
    """The masks of a run, checked against the headers of the files that they need."""

    def __init__(
        self, settings: GroupSettings, specs: Mapping[str, MaskSettings], sets: Sets, annotations: Layout | None
    ) -> None:
        self.names = list(specs)
        self._limits = {name: spec.max_maf for name, spec in specs.items() if spec.max_maf < _ANY_MAF}
        self._annotations = annotations
        self._frequencies = open_frequencies(settings.frequencies) if settings.frequencies else None
        self._by_set_label: dict[str, Bools] = {}
        self.conditions: dict[str, list[tuple[int, Condition]]] = {}
        for name, spec in specs.items():
            labels = spec.labels
            if labels and sets.labels:
                condition, labels = Condition(labels), ()
                self._by_set_label[name] = condition.lists(sets.labels)
                condition.check_seen(name, f"the `anno` lines of {Path(settings.sets or '').name}")
            if labels or spec.where:
                self.conditions[name] = self._on_columns(name, labels, spec.where)
        if self._frequencies and not self._limits:
            log.warning("`frequencies` is not used, as no mask has a `max_maf`. Add one under `masks`.")

    def select(
        self, membership: Membership, index: VariantIndex, listed: Ints | None, met: Mapping[str, Bools]
    ) -> dict[str, Bools]:
        """The pairs of `membership` in each mask, given those that have `met` its `conditions`.

        For sets, `listed` says which of their members each pair is.
        """
        kept = {name: np.ones(len(membership.rows), dtype=bool) for name in self.names}
        for name, members in self._by_set_label.items():
            kept[name] &= members[listed]
        for name, pairs in met.items():
            kept[name] &= pairs
        if self._limits and (maf := self._minor_frequencies(membership, index)) is not None:
            for name, limit in self._limits.items():
                kept[name] &= maf[membership.rows] <= limit + min(_ROUNDING, limit / 1000)
        return kept

    def _on_columns(
        self, name: str, labels: Sequence[str], where: Mapping[str, Sequence[str]]
    ) -> list[tuple[int, Condition]]:
        if self._annotations is None:
            raise InputError(f'Mask "{name}" selects by annotation. Set `annotations` to the table that has them.')
        columns = [(self._annotations.header.index(column), values) for column, values in where.items()]
        columns += [(self._annotations.label_column(), labels)] if labels else []
        return [(column, Condition(values)) for column, values in columns]

    def _minor_frequencies(self, membership: Membership, index: VariantIndex) -> Floats | None:
        """None before QC has counted them. A variant that QC dropped uncounted stays, to show its reason."""
        own = None
        if "freq" in index.variants:
            freq = index.variants["freq"].to_numpy(float)
            dropped = (index.variants["status"] != Status.OK).to_numpy()
            own = np.where(np.isnan(freq) & dropped, 0, np.minimum(freq, 1 - freq))
        if self._frequencies is None:
            return own
        name, outside = self._frequencies.layout.header.path.name, read_frequencies(self._frequencies, index)
        rows = np.flatnonzero(np.bincount(membership.rows, minlength=len(outside)))
        absent = rows[np.isnan(outside[rows])]
        if len(absent) == len(rows):
            raise InputError(
                f"{name} has no frequency for any variant in a gene or set. The genotypes have "
                f"{show(index.examples())}. Use the same IDs or positions in both."
            )
        log.info(f"{name} lacks {len(absent):,} of the {len(rows):,} variants, which count as frequency 0.")
        if own is not None and len(common := absent[own[absent] > max(_COMMON, *self._limits.values())]):
            log.warning(
                f"{name} lacks {len(common):,} variants that are common in the cohort, so they pass every "
                f"`max_maf`: {show(index.keys(common[:100]), 3)}. Add them to it, or to `exclude_variants`."
            )
        return np.nan_to_num(outside)


def stack_masks(whole: Membership, parts: Mapping[str, Membership]) -> Membership:
    """One table with a row GENE.MASK for each gene of `whole` and each mask, which has a part of its variants."""
    table, tables, owners = whole.table, [], []
    status = table["status"].mask(np.bincount(whole.owners, minlength=len(table)) > 0, "no variant in the mask")
    for number, (name, part) in enumerate(parts.items()):
        tables.append(table.assign(gene=table["gene"] + f".{name}", mask=name, status=status))
        owners.append(part.owners * len(parts) + number)
        if not len(part.rows):
            log.warning(f'Mask "{name}" holds no variant of any gene or set.')
    table = pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
    if len(repeated := table["gene"][table["gene"].duplicated()]):
        raise InputError(f"Two masks give a row the name {show(repeated[:1])}. Rename one of them.")
    rows = np.concatenate([part.rows for part in parts.values()])
    weights = [part.weights for part in parts.values() if part.weights is not None]
    return Membership(table, np.concatenate(owners), rows, np.concatenate(weights) if weights else None)


def mask_specs(settings: GroupSettings) -> dict[str, MaskSettings]:
    """The masks of `mask_file`, then those of `masks`. A name in both gets the settings of both."""
    from_file = read_mask_file(settings.mask_file) if settings.mask_file else {}
    specs = {}
    for name in dict.fromkeys([*from_file, *settings.masks]):
        spec = settings.masks.get(name, MaskSettings((), {}, _ANY_MAF))
        if name in from_file and spec.labels:
            raise InputError(f'Mask "{name}" has labels in `mask_file` and in `masks`. Remove one of them.')
        specs[name] = replace(spec, labels=tuple(from_file.get(name, spec.labels)))
    return specs
