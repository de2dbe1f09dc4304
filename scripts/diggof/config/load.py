"""From a config file to the settings of a run."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from diggof.config.schema import absolute, as_number, conform, did_you_mean, paths_in, schema
from diggof.config.shorthand import expand_files, expand_genotypes
from diggof.engine.pvalues.methods import METHOD_NAMES, supports
from diggof.engine.spec import parse_test
from diggof.errors import InputError
from diggof.genome.builds import build_named
from diggof.genome.chromosomes import AUTOSOMES, normalise
from diggof.io.conditioning import condition_files, locate_conditions
from diggof.io.genotypes.filesets import companions
from diggof.io.gwas.metadata import metadata_file
from diggof.io.samples.prediction_list import prediction_files
from diggof.io.yaml_file import read_yaml
from diggof.names import trait_folders
from diggof.settings import Config, freeze, plain

_GENOTYPE_ROUTE_ONLY = (
    "genotypes",
    "samples",
    "traits",
    "covariates",
    "condition_on",
    "pcs_file",
    "mixed_model",
    "polygenic_predictions",
)
_ADD = " Add it there too."
_NAMED_WEIGHTS = {"beta": {"beta": [1, 25]}, "flat": {"beta": [1, 1]}, "from_sets": {"from_sets": True}}
_CHROMOSOME_RANGE = re.compile(r"(?:chr)?(\d\d?)(?:-|–|:|\.\.)(?:chr)?(\d\d?)", re.IGNORECASE)


def load(path: str | Path) -> Config:
    """The settings in one config file."""
    return load_layers([path], {})


def load_layers(paths: Sequence[str | Path], overrides: Mapping[str, Any]) -> Config:
    """The settings in these files, each on top of the last, then `overrides`. Paths start at the first."""
    if not paths:
        raise InputError("no config was given. Add --configfile CONFIG; `diggof init DIR` writes one.")
    raw: dict[str, Any] = {}
    for layer in [*map(_read_yaml, paths), overrides]:
        raw = _merged(raw, layer)
    try:
        return resolve(raw, Path(paths[0]).absolute().parent)
    except InputError as error:
        raise InputError(f"{paths[0]}: {error}") from None


def resolve(raw: Mapping[str, Any], folder: Path) -> Config:
    """Check `raw`, expand its short forms, fill in defaults and start its relative paths at `folder`."""
    values = conform(_long_forms(raw), folder)
    for key in ("genotypes", "ld_panel"):
        values[key] = values[key] and expand_genotypes(key, _as_written(raw[key]), folder, [values["genes"]])
    for key in ("samples", "pathways"):
        values[key] = values[key] and expand_files(key, _as_written(raw[key]), folder)
    values["tests"] = [_read_test(test, folder) for test in values["tests"]]
    values["chromosomes"] = _read_chromosomes(values["chromosomes"])
    values["condition_on"] = locate_conditions(values["condition_on"], folder)
    config = freeze(Config, values)
    _check_route(config)
    _check_names(config)
    _check_mixed_model(config)
    _check_tests(config)
    _check_panel(config)
    _check_weights(config)
    return config


def input_files(config: Config) -> dict[str, str]:
    """Every file that the run reads, with the setting that names it."""
    files = {}
    for setting, path in paths_in(plain(config) | {"output": None}, schema()):
        files[path] = setting
        if setting in ("genotypes", "ld_panel"):
            files.update(dict.fromkeys(map(str, companions(path)), setting))
        elif setting.startswith("sumstats.") and (metadata := metadata_file(path)):
            files[str(metadata)] = setting
    predictions = prediction_files(config.polygenic_predictions, config.traits)
    files |= dict.fromkeys(predictions.values(), "polygenic_predictions")
    files |= dict.fromkeys(condition_files(config.condition_on), "condition_on")
    return files | dict.fromkeys(function_files(config.tests), "tests")


def function_files(tests: Sequence[Any]) -> list[str]:
    """The Python files that hold users' own statistics."""
    return [test["f"].rpartition(":")[0] for test in tests if isinstance(test, dict) and "f" in test]


def tests_by_method(config: Config) -> dict[str, dict[str, Any]]:
    """For each method, the tests that it is run on, by name."""
    tests = {spec.name: (test, spec) for test in config.tests for spec in [parse_test(test)]}
    compared = config.compare_tests or tests
    return {
        method: {
            name: test
            for name, (test, spec) in tests.items()
            if supports(method, spec) and (position == 0 or name in compared)
        }
        for position, method in enumerate(config.methods)
    }


def inverts_ld(config: Config) -> str | None:
    """The setting, in words, that multiplies scores by the inverse of LD and so magnifies their errors."""
    if config.fit != "marginal":
        return f"`fit: {config.fit}`"
    return next((f"The test `{spec.name}`" for spec in map(parse_test, config.tests) if spec.transform), None)


def needs_signs(config: Config) -> bool:
    """Two-sided tests of the marginal scores look at |z| alone."""
    return bool(inverts_ld(config)) or config.sided == 1


def uses_saddlepoint(config: Config) -> bool:
    """The correction starts at |z| = 2, and the inverse of LD would make a signal of that step."""
    return config.rare.saddlepoint and not inverts_ld(config)


def require_files(config: Config) -> None:
    """Stop on an input that is absent, or that the run would overwrite."""
    output = Path(config.output)
    if output.exists() and not output.is_dir():
        raise InputError(f"`output` is {output}, which is a file. Name a folder.")
    written = [output / name for name in ("qc", "work", *trait_folders(config.trait_names))]
    for path, setting in input_files(config).items():
        if not Path(path).is_file():
            raise InputError(
                f"{path}: no such file, and `{setting}` needs it. "
                "Correct the path: a relative one starts at the folder of the config."
            )
        if Path(path).parent in written:
            raise InputError(f"{path} lies in a folder that the run writes. Move it, or change `output`.")


def _read_yaml(path: str | Path) -> dict[str, Any]:
    try:
        document = read_yaml(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a config; `diggof init DIR` writes one.") from None
    if not isinstance(document, dict):
        raise InputError(f"{path} holds no `name: value` settings. `diggof init DIR` writes a config.")
    return document


def _merged(base: Mapping[str, Any], top: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in top.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if both else value
    return merged


def _long_forms(raw: Mapping[str, Any]) -> dict[str, Any]:
    config = dict(raw)
    if traits := config.get("traits"):
        named: dict[str, Any] = {}
        for item in traits if isinstance(traits, list) else [traits]:
            named.update(item if isinstance(item, Mapping) else {str(item): {}})
        config["traits"] = {k: v if isinstance(v, Mapping) else {"type": v} for k, v in named.items()}
    if isinstance(tables := config.get("sumstats"), Mapping):
        config["sumstats"] = {k: v if isinstance(v, Mapping) else {"file": v} for k, v in tables.items()}
    if isinstance(weights := config.get("weights"), str) and weights.lower() not in ("", "~", "null", "none"):
        if weights.lower() not in _NAMED_WEIGHTS:
            raise InputError(
                f'`weights` is "{weights}".{did_you_mean(weights, _NAMED_WEIGHTS)} '
                "Use beta, flat, from_sets, {beta: [a, b]} or {column: NAME}."
            )
        config["weights"] = _NAMED_WEIGHTS[weights.lower()]
    elif isinstance(weights, str):
        config["weights"] = None
    if isinstance(build := config.get("build"), str | int):
        config["build"] = build_named(str(build)) or build
    if (window := config.get("window_kb")) and not isinstance(window, list):
        config["window_kb"] = [window, window]
    elif window == 0:
        config["window_kb"] = None
    return config


def _as_written(paths: Any) -> list[str]:
    return [str(path) for path in (paths if isinstance(paths, list | tuple) else [paths])]


def _read_chromosomes(entries: Sequence[str]) -> list[str]:
    """Each entry is a name, a range such as 1-22, `autosomes`, or several of these."""
    names: set[str] = set()
    for word in re.findall(r"[^,;\s]+", re.sub(r" ?([-–]) ?", r"\1", ",".join(entries))):
        if span := _CHROMOSOME_RANGE.fullmatch(word):
            first, last = sorted(map(int, span.groups()))
            names.update(normalise(str(number)) for number in range(first, last + 1))
        else:
            names.update(AUTOSOMES if word.lower() == "autosomes" else [normalise(word)])
    return sorted(names, key=lambda name: (len(name), name))


def _read_test(test: Any, folder: Path) -> Any:
    if not isinstance(test, Mapping):
        return test
    settings = {
        key: [as_number(item) for item in value] if isinstance(value, list) else as_number(value)
        for key, value in test.items()
    }
    if "name" in test:
        settings["name"] = str(test["name"])
    if match := re.fullmatch(r"(.+\.py):(\w+)", str(test.get("f"))):
        settings["f"] = f"{absolute(match[1], folder)}:{match[2]}"
    return settings


def _check_route(config: Config) -> None:
    if config.sumstats or config.ld_panel:
        needed = ["sumstats", "ld_panel"]
        for key in _GENOTYPE_ROUTE_ONLY:
            if getattr(config, key):
                raise InputError(f"`{key}` does not apply to `sumstats` and `ld_panel`. Remove one of them.")
    else:
        needed = ["genotypes", "samples", "traits"]
    if not config.sets:
        needed.append("genes")
    for key in needed:
        if not getattr(config, key):
            raise InputError(f"`{key}` is not set. Add it: {schema()['properties'][key]['description']}")


def _check_names(config: Config) -> None:
    for name in config.categorical:
        if name not in config.covariates:
            fix = did_you_mean(name, config.covariates) or _ADD
            raise InputError(f'`categorical` lists "{name}", but `covariates` does not.{fix}')
    for name in config.traits:
        if name in config.covariates:
            raise InputError(f'"{name}" is in both `traits` and `covariates`. Remove it from one.')
    if repeated := _repeated(config.sources):
        raise InputError(f"{repeated} is listed twice. List each genotype file once.")
    if repeated := _repeated(config.samples):
        raise InputError(f"{repeated} is listed twice. List each table of `samples` once.")


def _check_mixed_model(config: Config) -> None:
    if config.mixed_model and config.polygenic_predictions:
        raise InputError("`mixed_model` and `polygenic_predictions` model the same thing. Remove one of them.")
    for name, trait in config.traits.items():
        if config.mixed_model and trait.type in ("count", "survival"):
            simpler = "continuous" if trait.type == "count" else "binary, on its column of events,"
            raise InputError(
                f'`mixed_model` takes continuous and binary traits, and "{name}" is of type {trait.type}. Analyse it '
                f"as {simpler} or in a run with `polygenic_predictions` or `qc: {{relatives: remove}}`."
            )


def _check_tests(config: Config) -> None:
    try:
        specs = [parse_test(test) for test in config.tests]
    except ValueError as error:
        raise InputError(f"`tests`: {error}") from None
    if repeated := _repeated([spec.name for spec in specs]):
        raise InputError(f'`tests` has two named "{repeated}". Give each its own `name`.')
    for name in set(config.compare_tests) - {spec.name for spec in specs}:
        fix = did_you_mean(name, [spec.name for spec in specs]) or _ADD
        raise InputError(f'`compare_tests` lists "{name}", but `tests` does not.{fix}')
    for method in config.methods:
        if method not in METHOD_NAMES:
            near = did_you_mean(method, METHOD_NAMES)
            raise InputError(f'`methods` lists "{method}".{near} Use any of {", ".join(METHOD_NAMES)}.')
    first = config.methods[0]
    for spec in specs:
        if not supports(first, spec):
            raise InputError(f"method {first} does not apply to test {spec.name}. Put auto first in `methods`.")


def _check_panel(config: Config) -> None:
    if config.sumstats and (setting := inverts_ld(config)) and not config.matching.ld_from_study:
        raise InputError(
            f"{setting} needs LD from the study itself: it inverts the LD matrix, and another panel's errors "
            "then become false positives. Remove it, or, if `ld_panel` holds the very people of the GWAS, "
            "set `matching: {ld_from_study: true}`."
        )


def _check_weights(config: Config) -> None:
    weights = config.weights
    if len(weights.beta) not in (0, 2):
        raise InputError("`weights.beta` takes the two parameters of a Beta density, such as [1, 25].")
    if bool(weights.beta) + bool(weights.column) + weights.from_sets > 1:
        raise InputError("`weights` names more than one source. Keep one of beta, column and from_sets.")


def _repeated(names: Sequence[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if count > 1), None)
