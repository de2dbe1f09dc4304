"""Gene-level association tests: the generalized goodness-of-fit family (gGOF, digGOF)."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from diggof.api import Result, null_tail, set_test, set_tests
    from diggof.design import Region, critical_value, power, rejection_boundary, rejection_region, signal_to_noise
    from diggof.version import __version__

__all__ = [
    "Region",
    "Result",
    "__version__",
    "critical_value",
    "null_tail",
    "power",
    "rejection_boundary",
    "rejection_region",
    "set_test",
    "set_tests",
    "signal_to_noise",
]

# Loaded on first use, since most steps of the workflow run without scipy and numba.
_MODULES = {
    **dict.fromkeys(("Result", "null_tail", "set_test", "set_tests"), "api"),
    **dict.fromkeys(("critical_value", "rejection_boundary", "rejection_region"), "design"),
    **dict.fromkeys(("Region", "power", "signal_to_noise"), "design"),
    "__version__": "version",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'diggof' has no attribute {name!r}")
    return getattr(import_module(f"diggof.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
