"""Loads the code that an entry of the registry names. No other module does."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from diggof.engine.registry import Entry


def load(entry: Entry) -> Callable[..., Any]:
    if entry.code is None:
        raise LookupError(f"The registry names no code for {entry.label}.")
    module, attribute = entry.code
    made: Callable[..., Any] = getattr(import_module(module), attribute)
    return made
