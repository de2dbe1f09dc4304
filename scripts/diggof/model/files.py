"""The fitted models of some traits, in one file. An array that several models hold is kept once."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from diggof.io import npz
from diggof.model.interface import Adjustment
from diggof.model.trait_model import LazyParts, TraitModel
from diggof.trait_types import TRAIT_TYPES

# The modules that hold models, which are dataclasses of arrays, numbers, text and other such dataclasses.
_MODULES = ["diggof.model.diagonal", "diggof.model.mixed", *(kind.module for kind in TRAIT_TYPES.values())]


def save_models(path: str | Path, models: Mapping[str, TraitModel[Adjustment]]) -> None:
    arrays: dict[str, Any] = {}

    def entry(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            digest = hashlib.sha256(f"{value.dtype}{value.shape}".encode() + value.tobytes()).hexdigest()
            arrays[digest] = value
            return {"array": digest}
        if is_dataclass(value):
            kind = type(value).__name__
            module = next(name for name in _MODULES if hasattr(import_module(name), kind))
            return {
                "kind": kind,
                "module": module,
                "fields": {f.name: entry(getattr(value, f.name)) for f in fields(value)},
            }
        return value

    index = {
        name: [entry(model.people), entry(model.males), {key: entry(part) for key, part in model.parts.items()}]
        for name, model in models.items()
    }
    npz.save(path, index=np.frombuffer(json.dumps(index).encode(), np.uint8), **arrays)


def load_models(path: str | Path) -> dict[str, TraitModel[Any]]:
    """The models by trait. A part is read when it is asked for."""
    file = _File(path)
    return {
        name: TraitModel(file.build(people), file.build(males), LazyParts(parts, partial(file.part, parts)))
        for name, (people, males, parts) in json.loads(npz.load_array(path, "index").tobytes()).items()
    }


class _File:
    def __init__(self, path: str | Path) -> None:
        self._path = path
        self._arrays: WeakValueDictionary[str, Any] = WeakValueDictionary()

    def part(self, entries: Mapping[str, Any], name: str) -> Any:
        return self.build(entries[name])

    def build(self, entry: Any) -> Any:
        if not isinstance(entry, dict):
            return entry
        if "kind" in entry:
            kind = getattr(import_module(entry["module"]), entry["kind"])
            return kind(**{name: self.build(item) for name, item in entry["fields"].items()})
        if (array := self._arrays.get(entry["array"])) is None:
            array = self._arrays[entry["array"]] = npz.load_array(self._path, entry["array"])
        return array
