"""Describe the people of the LD panel, and how their LD is computed."""

import json
from typing import TYPE_CHECKING

import numpy as np

from diggof.io import npz
from diggof.model.diagonal import panel_adjustments
from diggof.model.files import save_models
from diggof.model.trait_model import GENERAL, WITH_SEX, TraitModel
from diggof.pipeline.step import step
from diggof.status import Status

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    trait, people = snakemake.wildcards.trait, npz.load_frame(snakemake.input.qc, "people")
    kept, males = np.flatnonzero(people["status"] == Status.OK), people["sex"].to_numpy() == 1
    parts = dict(zip((GENERAL, WITH_SEX), panel_adjustments(males[kept]), strict=True))
    save_models(out["model"], {trait: TraitModel(kept, males, parts)})
    summary = {"kind": "sumstats", "n_people": len(kept), "n_cases": None, "n_controls": None}
    out["summary"].write_text(json.dumps({trait: summary | {"covariates": [], "dropped": {}}}))
