"""Find the faults of a run from summary statistics before any job starts."""

from itertools import islice

import pandas as pd

from diggof.config.load import needs_signs
from diggof.errors import InputError
from diggof.io.gwas.table import GwasTable
from diggof.settings import Config
from diggof.sumstats import overlap
from diggof.sumstats.match import match_study
from diggof.sumstats.selection import check_selection
from diggof.sumstats.study import load_study
from diggof.sumstats.z_values import z_scores

_FIRST_BLOCKS = 5


def check_sumstats(config: Config, panel_variants: pd.DataFrame | None) -> pd.DataFrame | None:
    """Check every table of the resolved `config`.

    Without `panel_variants`, only the settings and the first rows of each table. With them, every
    table is read and matched in full, and the first one's variants are returned.
    """
    matching, first = config.matching, None
    for source in config.sumstats.values():
        if panel_variants is None:
            _check_first_rows(GwasTable(source.file, source.columns, config.build), config)
            continue
        matched = match_study(
            load_study(source.file, source.columns, config.build),
            panel_variants,
            matching,
            build=config.build,
            chromosomes=config.chromosomes,
            signs_needed=needs_signs(config),
        )
        first = matched.variants if first is None else first
    return first


def _check_first_rows(table: GwasTable, config: Config) -> None:
    matching = config.matching
    needed = {"id": {"id"}, "position": {"chrom", "pos"}}.get(matching.by, set())
    if missing := sorted(needed - table.roles.keys()):
        raise InputError(
            f"`matching.by` is {matching.by}, but {table.file} has no column known as {missing[0]}. "
            "Name it under `columns`, or use `by: auto`."
        )
    blocks = list(islice(table.blocks(), _FIRST_BLOCKS))
    rows = pd.concat(blocks)
    if matching.by != "id":
        overlap.check_build(rows, table.metadata.build, config.build, table.file)
    # A longer table may be sorted by p-value, so its first rows say nothing about selection.
    if len(blocks) < _FIRST_BLOCKS:
        check_selection(z_scores(rows).z, table.file, allowed=matching.allow_selected)
