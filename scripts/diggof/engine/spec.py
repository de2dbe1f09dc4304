"""Tests as users name them: parsed and checked, but not yet bound to a number of inputs."""

import re
import runpy
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from math import isfinite
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

from diggof.engine.registry import CUSTOM, PHI, TESTS, TRUNCATION, Entry

Size: TypeAlias = float | str  # a p-value, or text such as "1/n"

DIVERGENCES = {name: float(TESTS[name].defaults["s"]) for name in ("hc", "bj", "rbj", "rhc")}
SETTINGS = ("name", "test", "s", "f", *TRUNCATION, "alpha", "transform", "bandwidth")
TRANSFORMS = ("innovated", "decorrelated", "banded")


@dataclass(frozen=True)
class TestSpec:
    """A test's settings. Empty tuples mean the defaults; only digGOF has several values in s, k0 or k1."""

    __test__ = False  # not a pytest class

    name: str
    kind: str  # its name in the registry, or "phi" or "custom"
    s: tuple[float, ...] = ()
    f: Callable[..., object] | None = None
    k0: tuple[str, ...] = ()  # as text, because rank 1 and the share 1.0 are equal as numbers
    k1: tuple[str, ...] = ()
    ranks: tuple[int, ...] = ()
    alpha0: Size = 0.0
    alpha1: Size = 1.0
    alpha: float = 0.05
    transform: str | None = None
    bandwidth: int | None = None

    @property
    def entry(self) -> Entry:
        return _entry(self.kind)

    @property
    def monotone(self) -> bool:
        """Whether smaller p-values never weaken it."""
        return self.entry.monotone and self.alpha0 == 0


def parse_test(test: object, **options: Any) -> TestSpec:
    """Check a name, a real s, a function f(x, y) or a dict of settings. Its settings win over `options`."""
    options = {key: value for key, value in options.items() if value is not None}
    if isinstance(test, TestSpec):
        if options:
            raise ValueError(f"The test {test.name!r} is already parsed, so it cannot take {options}.")
        return test
    if isinstance(test, str) and not options:
        return _parse_name(test)
    given = test if isinstance(test, Mapping) else {"test": test}
    return _parse({**options, **{key: value for key, value in given.items() if value is not None}})


def rank_at(rank: str, n: int) -> int:
    """The rank that a value of `TestSpec.k0` or `k1` stands for among n inputs."""
    return int(rank) if rank.isdigit() else max(1, int(float(rank) * n + 1e-9))


def size_at(size: Size, n: int) -> float:
    """The p-value that `TestSpec.alpha0` or `alpha1` stands for among n inputs."""
    return min(1.0, float(size.removesuffix("/n")) / n) if isinstance(size, str) else size


def _entry(kind: str) -> Entry:
    return TESTS.get(kind) or {"phi": PHI, "custom": CUSTOM}[kind]


@lru_cache
def _parse_name(name: str) -> TestSpec:
    return _parse({"test": name})


def _parse(settings: dict[str, Any]) -> TestSpec:
    for key in settings:
        if key not in SETTINGS:
            raise ValueError(f"A test has no setting {key!r}. {_suggest(key, SETTINGS)}")
    name, kind, defaults = _identify(settings)
    _check_combination(name, kind, settings)
    if "ranks" in settings:
        defaults = {key: value for key, value in defaults.items() if key not in ("k0", "k1")}
    settings = {**defaults, **settings}
    several = _entry(kind).adaptive
    spec = TestSpec(
        name=_name(settings.get("name", name)),
        kind=kind,
        s=tuple(_power(s) for s in _values(settings, "s", several)),
        f=_function(settings["f"]) if kind == "custom" else None,
        k0=tuple(_rank("k0", k) for k in _values(settings, "k0", several)),
        k1=tuple(_rank("k1", k) for k in _values(settings, "k1", several)),
        ranks=tuple(sorted({_whole("ranks", k) for k in _values(settings, "ranks", True)})),
        alpha0=_size("alpha0", settings.get("alpha0", 0.0)),
        alpha1=_size("alpha1", settings.get("alpha1", 1.0)),
        alpha=_alpha(settings.get("alpha", 0.05)),
        transform=_transform(settings),
        bandwidth=_whole("bandwidth", settings["bandwidth"]) if "bandwidth" in settings else None,
    )
    _check_order(spec)
    return spec


def _identify(settings: dict[str, Any]) -> tuple[str, str, Mapping[str, Any]]:
    """The default name, the kind and the default settings."""
    test = settings.get("test")
    if test is None and "f" not in settings:
        test = settings.get("s", settings.get("name"))
    if callable(test) or (test is None and "f" in settings):
        f = test or settings["f"]
        name = f.rpartition(":")[2] if isinstance(f, str) else getattr(f, "__name__", "")
        return (name if name.isidentifier() and name.isascii() else "custom"), "custom", {"f": f}
    if isinstance(test, str) and test.lower() in TESTS:
        return test.lower(), test.lower(), TESTS[test.lower()].defaults
    if _is_number(test):
        return f"phi{_power(test):g}", "phi", {"s": test}
    if test == "phi" and "s" in settings:
        return f"phi{_power(settings['s']):g}", "phi", {}
    hint = _suggest(test, tuple(TESTS))
    raise ValueError(f"There is no test {test!r}. {hint} A number s or a function f(x, y) also works.")


def _check_combination(name: str, kind: str, settings: dict[str, Any]) -> None:
    for key, value in settings.items():
        if key not in ("name", "test", "transform", "bandwidth", *_entry(kind).takes):
            raise ValueError(f"{key} = {value!r} does not apply to the test {name!r}.")
    if "ranks" in settings and ("k0" in settings or "k1" in settings):
        raise ValueError(f"Give ranks = {settings['ranks']!r} or k0 and k1, not both.")


def _check_order(spec: TestSpec) -> None:
    alike = [(a, b) for a in spec.k0 for b in spec.k1 if a.isdigit() == b.isdigit()]
    if alike and len(alike) == len(spec.k0) * len(spec.k1) and all(float(a) > float(b) for a, b in alike):
        raise ValueError(f"k0 = {alike[0][0]} is above k1 = {alike[0][1]}, which leaves no rank.")
    comparable = isinstance(spec.alpha0, str) == isinstance(spec.alpha1, str)
    if spec.alpha1 == 0 or (comparable and size_at(spec.alpha0, 10**9) >= size_at(spec.alpha1, 10**9)):
        raise ValueError(f"alpha0 = {spec.alpha0} must be below alpha1 = {spec.alpha1}.")


def _suggest(word: object, choices: tuple[str, ...]) -> str:
    close = get_close_matches(str(word).lower(), choices, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(choices)}."


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _values(settings: dict[str, Any], key: str, several: bool) -> list[Any]:
    if key not in settings:
        return []
    value = settings[key]
    if isinstance(value, str | Mapping) or not isinstance(value, Collection):
        return [value]
    if not several:
        raise ValueError(f"{key} = {value!r} must be one number. Only diggof takes a list.")
    if len(value) == 0:
        raise ValueError(f"{key} = {value!r} is empty. Give at least one value.")
    return list(value)


def _name(name: object) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+-]*", name, re.ASCII):
        raise ValueError(f"A test's name goes into column names, so {name!r} must be letters, digits or _.+-")
    return name


def _power(s: Any) -> float:
    s = DIVERGENCES.get(s, s) if isinstance(s, str) else s
    if not _is_number(s) or not isfinite(s):
        raise ValueError(f"s = {s!r} must be a finite number.")
    return float(s) + 0.0  # never -0.0


def _whole(key: str, value: Any) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < 1:
        raise ValueError(f"{key} holds {value!r}. Use whole numbers from 1.")
    return int(value)


def _rank(key: str, value: Any) -> str:
    if _is_number(value) and not isinstance(value, Integral) and 0 < value <= 1:
        return repr(float(value))
    if _is_number(value) and value >= 1 and float(value).is_integer():
        return str(int(value))
    raise ValueError(f"{key} = {value!r} must be a rank from 1, or a share of n such as 0.5.")


def _size(key: str, value: Any) -> Size:
    if isinstance(value, str) and re.fullmatch(r"\d*\.?\d+/n", value.replace(" ", "")):
        return value.replace(" ", "")
    if not _is_number(value) or not 0 <= value <= 1:
        raise ValueError(f'{key} = {value!r} must lie between 0 and 1, or be written like "1/n".')
    return float(value)


def _alpha(value: Any) -> float:
    if not _is_number(value) or not 0 < value < 1:
        raise ValueError(f"alpha = {value!r} must lie between 0 and 1.")
    return float(value)


def _transform(settings: dict[str, Any]) -> str | None:
    transform = settings.get("transform", "banded" if "bandwidth" in settings else None)
    if transform is not None and transform not in TRANSFORMS:
        raise ValueError(f"There is no transform {transform!r}. {_suggest(transform, TRANSFORMS)}")
    return transform


def _function(f: Any) -> Callable[..., object]:
    if callable(f):
        return f
    path, _, name = str(f).rpartition(":")
    if not path or not Path(path).is_file():
        raise ValueError(f'f = {f!r} must be a function, or "FILE.py:FUNCTION" with a file that exists.')
    return _load(path, name, Path(path).stat().st_mtime_ns)


@lru_cache
def _load(path: str, name: str, _modified: int) -> Callable[..., object]:
    try:
        function = runpy.run_path(path).get(name)
    except Exception as error:
        raise ValueError(f"{path} could not be run: {error!r}") from error
    if not callable(function):
        raise ValueError(f"{path} defines no function {name!r}.")
    return function
