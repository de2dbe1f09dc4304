"""Describe the LD panel as a null model with an intercept only."""

import json
from typing import TYPE_CHECKING

import numpy as np

from diggof.io import npz
from diggof.model.null_model import intercept_only, save_model
from diggof.pipeline.step import step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    people = npz.load_frame(snakemake.input.qc, "people")
    kept = np.flatnonzero(people["status"] == "ok")
    save_model(out["model"], intercept_only(kept, people["sex"].to_numpy() == 1))
    summary = {"kind": "sumstats", "n_people": len(kept), "n_cases": None, "n_controls": None}
    out["summary"].write_text(json.dumps(summary | {"covariates": [], "dropped": {}}))
