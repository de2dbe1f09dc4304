"""How many people, variants or genes each reason removed."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from diggof.io.tables.tsv import read_pieces
from diggof.status import Status


@dataclass(frozen=True)
class Funnel:
    """Counts of those kept, those removed by reason (most first), and those kept but flagged."""

    kept: int
    removed: dict[str, int]
    flagged: dict[str, int]

    @classmethod
    def of(cls, statuses: Mapping[str, int], flagged: Mapping[str, int] | None = None) -> "Funnel":
        """From the count of each status, where "ok" means kept."""
        removed = {why: int(n) for why, n in Counter(statuses).most_common() if why != Status.OK and n}
        return cls(int(statuses.get(Status.OK, 0)), removed, dict(Counter(flagged).most_common()))

    @property
    def total(self) -> int:
        return self.kept + sum(self.removed.values())


def read_funnel(path: str | Path) -> Funnel:
    """Count the `status` column of a table of any length, and its `flags` among those kept."""
    statuses: Counter[str] = Counter()
    flagged: Counter[str] = Counter()
    for piece in read_pieces(path, ("status", "flags"), usecols=lambda name: name in ("status", "flags")):
        statuses.update(piece["status"].value_counts().to_dict())
        if "flags" in piece:
            for cell, n in piece.loc[piece["status"] == Status.OK, "flags"].value_counts().items():
                flagged.update(dict.fromkeys(split_flags(cell), n))
    return Funnel.of(statuses, flagged)


def split_flags(cell: str) -> list[str]:
    """The findings in one cell of a `flags` column."""
    return [] if cell in ("", "NA") else [flag.strip() for flag in cell.split(";")]
