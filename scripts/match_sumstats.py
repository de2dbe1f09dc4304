"""Match one trait's summary statistics to the LD panel."""

from typing import TYPE_CHECKING

import numpy as np

from diggof.io import npz
from diggof.io.tables.tsv import write_table
from diggof.pipeline.step import step
from diggof.status import Status
from diggof.sumstats.match import PANEL_COLUMNS, TABLE_COLUMNS, compact, match_study
from diggof.sumstats.panel_ld import report_panel_size
from diggof.sumstats.study import load_study

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    params = snakemake.params
    n_people = (npz.load_frame(snakemake.input.qc, "people", ["status"])["status"] == Status.OK).sum()
    report_panel_size(n_people, ld_from_study=params.matching.ld_from_study)
    panel = compact(npz.load_frame(snakemake.input.qc, "variants", PANEL_COLUMNS))
    matched = match_study(
        load_study(params.files[0], params.columns, params.build),
        panel,
        params.matching,
        build=params.build,
        chromosomes=params.chromosomes,
        signs_needed=params.needs_signs,
    )
    selected = np.array(matched.selected)
    npz.save(out["matched"], variants=matched.variants, selected=selected, n_people=np.array(n_people))
    write_table(matched.variants[list(TABLE_COLUMNS)], out["table"])
