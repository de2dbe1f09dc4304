"""Gene scores on disk: a zip archive that is versioned, and indexed by gene.

`index.json` gives the version, the traits and the genes. Under each gene's number there is a line of JSON on
each trait's record, then their arrays in little-endian order. A matrix that several traits share is stored once.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any
from zipfile import ZipFile, ZipInfo

import numpy as np

from diggof.errors import InputError
from diggof.scores.record import Burden, GeneScores, VariantScores

VERSION = 1
_SCORES = [(name, values.dtype.newbyteorder("<")) for name, values in VariantScores.empty(0).columns().items()]
_MARKER = np.dtype([("variant", "<i8"), ("weight", "<f8"), *_SCORES])
_MEMBER = np.dtype([("variant", "<i8"), ("role", "i1")])


@dataclass(frozen=True)
class TraitFacts:
    n_genes: int  # with a variant to test, in all batches
    panel_size: int | None = None  # people behind the LD, when the scores come from elsewhere


def write_records(path: str | Path, traits: Mapping[str, TraitFacts], genes: Iterable[list[GeneScores]]) -> None:
    """`genes` gives each gene's records in the order of `traits`."""
    numbers = {}
    with ZipFile(path, "w") as archive:
        for records in genes:
            number, entries, arrays, matrices = records[0].number, [], [], dict[int, int]()
            numbers[records[0].gene] = number
            for record in records:
                if id(record.corr) not in matrices:
                    with archive.open(ZipInfo(f"{number}/corr{len(matrices)}"), "w") as file:
                        file.write(np.ascontiguousarray(record.corr, "<f4").ravel().data.cast("B"))
                entries.append(_entry(record) | {"corr": matrices.setdefault(id(record.corr), len(matrices))})
                arrays += _arrays(record)
            archive.writestr(ZipInfo(f"{number}/traits"), b"".join([json.dumps(entries).encode(), b"\n", *arrays]))
        facts = {name: asdict(trait) for name, trait in traits.items()}
        archive.writestr(ZipInfo("index.json"), json.dumps({"version": VERSION, "traits": facts, "genes": numbers}))


class RecordFile:
    """`file[gene]` gives the gene's record for each trait. Iterating gives those of every gene."""

    def __init__(self, path: str | Path) -> None:
        self._archive = ZipFile(path)
        index = json.loads(self._archive.read("index.json"))
        if index["version"] != VERSION:
            raise InputError(f"{path} holds gene scores of version {index['version']}. Delete it, and run again.")
        self.traits = {name: TraitFacts(**facts) for name, facts in index["traits"].items()}
        self.genes: dict[str, int] = index["genes"]

    def __len__(self) -> int:
        return len(self.genes)

    def __iter__(self) -> Iterator[dict[str, GeneScores]]:
        return map(self.__getitem__, self.genes)

    def __getitem__(self, gene: str) -> dict[str, GeneScores]:
        number = self.genes[gene]
        entries, _, data = self._archive.read(f"{number}/traits").partition(b"\n")
        start = 0
        records, matrices = {}, {}
        for trait, entry in zip(self.traits, json.loads(entries), strict=True):
            size = len(entry["keys"])
            markers = np.frombuffer(data, _MARKER, size, start)
            members = np.frombuffer(data, _MEMBER, entry["n_members"], start + markers.nbytes)
            start += markers.nbytes + members.nbytes
            if entry["corr"] not in matrices:
                matrix = np.frombuffer(self._archive.read(f"{number}/corr{entry['corr']}"), "<f4")
                matrices[entry["corr"]] = matrix.reshape(size, size)
            records[trait] = GeneScores(
                number,
                gene,
                entry["keys"],
                markers["variant"].copy(),
                VariantScores(**{name: markers[name].copy() for name, _ in _SCORES}),
                matrices[entry["corr"]],
                markers["weight"].copy() if entry["weighted"] else None,
                entry["burden"] and Burden(**entry["burden"]),
                members["variant"].copy(),
                members["role"].copy(),
            )
        return records


def _entry(record: GeneScores) -> dict[str, Any]:
    burden = record.burden and asdict(record.burden)
    return {
        "keys": record.keys,
        "n_members": len(record.members),
        "weighted": record.weights is not None,
        "burden": burden,
    }


def _arrays(record: GeneScores) -> list[bytes]:
    markers, members = np.zeros(len(record.keys), _MARKER), np.empty(len(record.members), _MEMBER)
    markers["variant"], markers["weight"] = record.variants, np.nan if record.weights is None else record.weights
    for name, values in record.scores.columns().items():
        markers[name] = values
    members["variant"], members["role"] = record.members, record.roles
    return [markers.tobytes(), members.tobytes()]
