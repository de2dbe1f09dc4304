"""ANNOVAR's gene annotation, which spreads a consequence over several columns and may join several genes."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

import numpy as np

from diggof.io.tables.reader import Header, Table
from diggof.io.tables.values import MISSING, fold

_FUNCTION = re.compile(r"Func[._](\w+)", re.IGNORECASE)


@dataclass(frozen=True)
class GeneModel:
    """The columns of one gene model, such as refGene."""

    region: int
    gene: int
    effect: int | None
    protein: int | None

    @classmethod
    def of(cls, header: Header, wanted: Collection[str]) -> Self | None:
        """The model whose columns are `wanted`, or else the first."""
        models = []
        for region, name in enumerate(header.names):
            if _FUNCTION.fullmatch(name) and (gene := header.find(f"Gene{name[4:]}")) is not None:
                model = cls(region, gene, header.find(f"ExonicFunc{name[4:]}"), header.find(f"AAChange{name[4:]}"))
                models.append((not any(fold(column).endswith(fold(name[4:])) for column in wanted), region, model))
        return min(models)[-1] if models else None

    @property
    def columns(self) -> list[int]:
        return [column for column in (self.region, self.gene, self.effect, self.protein) if column is not None]

    def one_gene_each(self, table: Table, label: int) -> Table:
        """A row for each gene. The new column `label` holds its region and its effect, as in `exonic;stopgain`.

        The effect is the worst in any of the genes, and AAChange lists the transcripts that have it.
        """
        region, gene, effect, protein = (
            [""] * len(table) if column is None else table.columns[column]
            for column in (self.region, self.gene, self.effect, self.protein)
        )
        entries = [_entries(*cells) for cells in zip(region, gene, effect, protein, strict=True)]
        wide = table.take(np.repeat(np.arange(len(table)), list(map(len, entries))))
        regions, genes, effects = ([entry[side] for some in entries for entry in some] for side in range(3))
        labels = [a if b.upper() in MISSING else f"{a};{b}" for a, b in zip(regions, effects, strict=True)]
        columns = {self.region: regions, self.gene: genes, label: labels}
        return wide.with_columns(columns if self.effect is None else columns | {self.effect: effects})


def _entries(region: str, gene: str, effect: str, protein: str) -> list[tuple[str, str, str]]:
    if ";" not in gene and "," not in gene:
        return [(region, gene, effect)]
    groups, regions = gene.split(";"), region.split(";")
    regions = regions if len(regions) == len(groups) else [region] * len(groups)
    pairs = [(place, name) for place, group in zip(regions, groups, strict=True) for name in group.split(",")]
    changed = {change.partition(":")[0] for change in re.split("[,;]", protein)} & {name for _, name in pairs}
    changed = changed or {name for place, name in pairs if "exonic" in place.split(";")}
    return [(place, name, effect if name in changed else "") for place, name in pairs]
