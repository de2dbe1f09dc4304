"""Check and filter people, then variants."""

from typing import TYPE_CHECKING

import numpy as np

from diggof.io import npz
from diggof.io.tables.tsv import write_table
from diggof.pipeline.step import step
from diggof.qc.chunks import load_passes
from diggof.qc.people import read_roster
from diggof.qc.run import run_qc
from diggof.qc.tables import people_table, relatives_table
from diggof.store.genotypes import Genotypes
from diggof.structure.kinship import load_candidates

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    genotypes = Genotypes(snakemake.input.indexes, snakemake.threads)
    roster = read_roster(
        params.samples,
        genotypes.people,
        id_column=params.id_column,
        sex_column=params.qc.sex_column,
    )
    outcome = run_qc(
        genotypes,
        roster,
        params.qc,
        params.chromosomes,
        hardy_weinberg=params.is_panel,
        handling=params.handling,
        candidates=load_candidates(snakemake.input.screens),
        passes=load_passes(snakemake.input.missing, snakemake.input.measures),
    )
    npz.save(
        out["qc"],
        people=outcome.people[["FID", "IID", "sex", "status"]],
        variants=outcome.variants,
        pairs=outcome.pairs[["first", "second", "kinship"]],
        pairs_known=np.array(outcome.pairs_known),
    )
    write_table(people_table(outcome, roster.without_genotypes), out["samples"])
    write_table(relatives_table(outcome), out["relatives"])
