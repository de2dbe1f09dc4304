"""`diggof reproduce`: the configs that it writes, and the workflows that it runs on them."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from diggof.errors import InputError
from diggof.launch import ROOT, run_snakemake
from diggof.paper.cohorts import SAFEGUARDS, STAND_INS, StandIn

_HEADING = "# Written by `diggof reproduce`, which replaces it. The data are simulated.\n"


def reproduce(study: str, folder: Path, *, quick: bool, flags: Sequence[str]) -> int:
    """Run a study into `folder`/results with these Snakemake flags, and return the exit code."""
    _protect_real_results(folder / "results")
    folder.mkdir(parents=True, exist_ok=True)
    plan = _write(folder / f"reproduce_{study}.yaml", {"study": study, "quick": quick, "seed": 0})
    if study not in STAND_INS:
        return run_snakemake(plan, flags, "rules/paper_studies.smk")

    design = STAND_INS[study]
    print(f"Simulating a stand-in for the {study} cohort in {folder / 'data'}.", flush=True)
    if code := run_snakemake(plan, flags, "rules/paper_stand_in.smk"):
        return code
    if not all((folder / "data" / name).exists() for name in design.files.values()):
        print("The analysis can be planned only once the stand-in exists.")
        return 0
    settings = analysis_settings(design)
    if not design.ancestry.min_maf:  # only rare variants meet the safeguards
        print("\nAnalysing it with diggof's default safeguards for rare variants.", flush=True)
        config = _write(folder / f"simulated_{study}_{SAFEGUARDS}.yaml", with_safeguards(settings))
        if code := run_snakemake(config, flags):
            return code
    print(f"\nAnalysing it with the paper's settings, those of config/{study}.yaml.", flush=True)
    config = _write(folder / f"simulated_{study}.yaml", settings)
    return run_snakemake(config, flags, "rules/paper_analysis.smk")


def analysis_settings(design: StandIn) -> dict[str, Any]:
    """The shipped config for the real cohort, pointed at its stand-in."""
    settings = yaml.safe_load((ROOT / "config" / f"{design.name}.yaml").read_bytes())
    paths = {key: f"data/{design.files[key]}" for key in ("genotypes", "samples", "genes")}
    return {**settings, **paths, "output": "results", "simulated": True}


def with_safeguards(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The same analysis, with the default method and the default handling of rare variants."""
    kept = {key: value for key, value in settings.items() if key not in ("rare", "methods", "compare_tests")}
    return {**kept, "output": f"{settings['output']}/{SAFEGUARDS}"}


def _write(path: Path, settings: Mapping[str, Any]) -> Path:
    if path.exists() and not path.read_bytes().startswith(_HEADING.encode()):
        raise InputError(f"{path} was not written by diggof, which would replace it. Name another folder.")
    path.write_text(_HEADING + yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    return path


def _protect_real_results(results: Path) -> None:
    record = results / "run.json"
    if record.is_file() and not json.loads(record.read_bytes())["config"]["simulated"]:
        raise InputError(f"{results} holds results of real data, which would be lost. Name another folder.")
