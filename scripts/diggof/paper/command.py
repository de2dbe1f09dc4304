"""`diggof reproduce`: the configs that it writes, and the workflows that it runs on them."""

import json
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from diggof.errors import InputError
from diggof.paper.cohorts.stand_ins import SAFEGUARDS, STAND_INS, StandIn
from diggof.paper.figures.plots import OUTPUTS
from diggof.paths import ROOT
from diggof.pipeline.ownership import require_writable
from diggof.terminal.display import Display
from diggof.terminal.flags import NO_RUN_FLAGS, has_flag
from diggof.terminal.launch import run_snakemake, run_watched
from diggof.terminal.messages import summary, wrap

_HEADING = "# Written by `diggof reproduce`, which replaces it. The data are simulated.\n"


@dataclass(frozen=True)
class _Stage:
    """One run of Snakemake."""

    purpose: str
    snakefile: str
    config: Path
    directory: Path


def reproduce(study: str, folder: Path, *, quick: bool, flags: Sequence[str]) -> int:
    """Run a study into `folder`/results with these Snakemake flags, and return the exit code."""
    _protect_real_results(folder / "results")
    require_writable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    again = shlex.join(["diggof", "reproduce", study, str(folder), *["--quick"] * quick, *flags])
    warned: list[str] = []
    for stage in _stages(study, folder, quick):
        print(stage.purpose, flush=True)
        own, display = [*flags, "--no-hooks"], Display(stage.directory)
        if has_flag(flags, *NO_RUN_FLAGS):
            code = run_snakemake(stage.config, [*own, "--directory", str(display.output)], stage.snakefile)
        else:
            code = run_watched(stage.config, own, display, again, stage.snakefile)
        warned = display.warned
        if code:
            return code
    if not has_flag(flags, *NO_RUN_FLAGS):
        print(_closing_words(study, folder / "results", warned))
    return 0


def analysis_settings(design: StandIn) -> dict[str, Any]:
    """The shipped config for the real cohort, pointed at its stand-in."""
    settings = yaml.safe_load((ROOT / "config" / f"{design.name}.yaml").read_bytes())
    paths = {key: f"data/{design.files[key]}" for key in ("genotypes", "samples", "genes")}
    return {**settings, **paths, "build": "GRCh37", "output": "results", "simulated": True}


def with_safeguards(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The same analysis, with the default method and the default handling of rare variants."""
    kept = {key: value for key, value in settings.items() if key not in ("rare", "methods", "compare_tests")}
    return {**kept, "output": f"{settings['output']}/{SAFEGUARDS}"}


def _stages(study: str, folder: Path, quick: bool) -> Iterator[_Stage]:
    """An analysis is planned from its files, so a stand-in is simulated in a run before it."""
    results, data = folder / "results", folder / "data"
    plan = _write(folder / f"reproduce_{study}.yaml", {"study": study, "quick": quick, "seed": 0})
    if study not in STAND_INS:
        yield _Stage(f"Simulating the paper's {study}.", "rules/paper_studies.smk", plan, results)
        return
    design = STAND_INS[study]
    yield _Stage(f"Simulating a stand-in cohort in {data}.", "rules/paper_stand_in.smk", plan, data)
    if not all((data / name).exists() for name in design.files.values()):
        print("The analysis can be planned once the stand-in exists.")
        return
    settings = analysis_settings(design)
    if not design.ancestry.min_maf:  # only rare variants meet the safeguards
        config = _write(folder / f"simulated_{study}_{SAFEGUARDS}.yaml", with_safeguards(settings))
        yield _Stage("Analysing it with the default safeguards.", "Snakefile", config, results / SAFEGUARDS)
    config = _write(folder / f"simulated_{study}.yaml", settings)
    yield _Stage("Analysing it with the paper's settings.", "rules/paper_analysis.smk", config, results)


def _closing_words(study: str, results: Path, warned: Sequence[str]) -> str:
    if study not in STAND_INS:
        return f"\nThe paper's {len(OUTPUTS[study])} {study} are in {results}. All their data are simulated."
    where = f"The paper's figures are paper_qq.png and null_distributions.png in {results / study}."
    return f"{summary(results, warned)}\n{wrap(where)}\nThis cohort is simulated: its genes say nothing of the disease."


def _write(path: Path, settings: Mapping[str, Any]) -> Path:
    if path.exists() and not path.read_bytes().startswith(_HEADING.encode()):
        raise InputError(f"{path} was not written by diggof, which would replace it. Name another folder.")
    path.write_text(_HEADING + yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    return path


def _protect_real_results(results: Path) -> None:
    try:
        simulated = json.loads((results / "run.json").read_bytes())["config"]["simulated"]
    except FileNotFoundError:
        return
    except (ValueError, LookupError, TypeError):
        simulated = False
    if not simulated:
        raise InputError(f"{results} holds results that are not of simulated data. Name another folder.")
