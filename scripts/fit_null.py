"""Fit a trait's null model."""

import json
from typing import TYPE_CHECKING

from diggof.io import npz
from diggof.io.genotypes.people import MALE
from diggof.io.samples.table import read_samples
from diggof.io.tables.tsv import write_table
from diggof.model.null_model import save_model
from diggof.model.people import complete_people, conditioned_dosages, join_covariates
from diggof.model.trait import fit_trait
from diggof.pipeline.step import step
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files, params = snakemake.input, snakemake.params
    people = npz.load_frame(files.qc, "people")
    table = read_samples(params.samples, people, id_column=params.id_column, columns=[params.trait, *params.covariates])
    trait = table.trait(params.trait, params.spec)
    given, pcs = table.covariates(params.covariates, params.categorical), npz.load_array(files.pcs, "pcs")
    eligible = complete_people(params.trait, trait, join_covariates(given, pcs, {}), people["status"]) == "ok"
    males = people["sex"].to_numpy() == MALE
    dosages = conditioned_dosages(
        params.condition_on, Genotypes(files.indexes), males, eligible.to_numpy(), params.trait
    )
    covariates = join_covariates(given, pcs, dosages)
    x_linked = npz.load_frame(files.qc, "variants", ["haploid"])["haploid"].any()
    fitted = fit_trait(params.trait, trait, params.spec.transform, covariates, people, x_linked=x_linked)
    save_model(out["model"], fitted.model)
    write_table(fitted.estimates, out["estimates"])
    write_table(fitted.people, out["samples"])
    out["summary"].write_text(json.dumps(fitted.summary | {"conditioned_on": list(dosages)}))
