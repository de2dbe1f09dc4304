"""Fit the null models of a group of traits."""

import json
from typing import TYPE_CHECKING, Any

from diggof.io import npz
from diggof.io.genotypes.people import MALE
from diggof.io.samples.table import read_samples
from diggof.io.samples.traits import trait_columns
from diggof.model.background import choose_background
from diggof.model.files import save_models
from diggof.model.people import complete_people, conditioned_dosages, join_covariates
from diggof.model.trait import fit_trait
from diggof.pipeline.step import step
from diggof.status import Status
from diggof.store.genotypes import Genotypes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files, params = snakemake.input, snakemake.params
    people, genotypes = npz.load_frame(files.qc, "people"), Genotypes(files.indexes)
    table = read_samples(
        params.samples, people, id_column=params.id_column, columns=[*trait_columns(params.specs), *params.covariates]
    )
    given, pcs = table.covariates(params.covariates, params.categorical), npz.load_array(files.pcs, "pcs")
    males = people["sex"].to_numpy() == MALE
    variants = npz.load_frame(files.qc, "variants", ["chrom", "haploid", "status"])
    x_linked, chromosomes = variants["haploid"].any(), set(variants["chrom"][variants["status"] == Status.OK].unique())
    models, summaries, tables = {}, {}, dict[str, Any]()
    for folder, name in params.traits.items():
        trait = table.trait(name, params.specs[name])
        eligible = complete_people(name, trait, join_covariates(given, pcs, {}), people["status"]) == Status.OK
        dosages = conditioned_dosages(params.condition_on, genotypes, males, eligible.to_numpy(), name)
        covariates = join_covariates(given, pcs, dosages)
        background = choose_background(files.grm, params.predictions.get(name), people, chromosomes)
        transform = params.specs[name].transform
        fitted = fit_trait(name, trait, transform, covariates, people, x_linked=x_linked, background=background)
        models[folder], summaries[folder] = fitted.model, fitted.summary | {"conditioned_on": list(dosages)}
        tables |= {f"estimates of {folder}": fitted.estimates, f"people of {folder}": fitted.people}
    save_models(out["model"], models)
    npz.save(out["tables"], **tables)
    out["summary"].write_text(json.dumps(summaries))
