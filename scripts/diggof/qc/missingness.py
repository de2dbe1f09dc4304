"""Variants that are missing more often in cases than in controls, or the reverse."""

import logging

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.io.genotypes.people import MALE
from diggof.qc.count_tests import fisher_p
from diggof.qc.messages import outcome
from diggof.settings import QcSettings
from diggof.status import Status
from diggof.store.counts import count_by_variant
from diggof.store.genotypes import Genotypes, variant_keys
from diggof.wording import a_few, counted

log = logging.getLogger(__name__)

COLUMNS = ["chrom", "pos", "id", "missing_cases", "missing_controls", "p", "status"]


def missingness_p(genotypes: Genotypes, rows: Ints, case: Floats, sex: Ints) -> pd.DataFrame:
    """missing_cases, missing_controls (shares) and Fisher's p, indexed by `rows`.

    `case` is 1, 0, or NaN for people to leave out. A male's heterozygous call on X counts as missing.
    """
    cases, controls = case == 1, case == 0
    haploid, plain = genotypes.haploid[rows], genotypes.plain_calls[rows]
    missing = [counts.missing for counts in count_by_variant(genotypes, rows, [cases, controls])]
    males = count_by_variant(genotypes, rows[haploid & plain], [cases & (sex == MALE), controls & (sex == MALE)])
    for total, counts in zip(missing, males, strict=True):
        total[haploid & plain] += counts.one
    on_x = np.flatnonzero(haploid & ~plain)
    for block in genotypes.blocks(on_x):
        uncalled = np.isnan(genotypes.read(rows[on_x[block]], males=sex == MALE))
        for total, group in zip(missing, (cases, controls), strict=True):
            total[on_x[block]] = np.count_nonzero(uncalled & group, axis=1)
    n_cases, n_controls = int(cases.sum()), int(controls.sum())
    columns = {
        "missing_cases": missing[0] / max(1, n_cases),
        "missing_controls": missing[1] / max(1, n_controls),
        "p": fisher_p(missing[0], n_cases, missing[1], n_controls),
    }
    return pd.DataFrame(columns, index=rows)


def report_missingness(
    genotypes: Genotypes,
    people: pd.DataFrame,
    status: pd.Series,
    trait: str,
    case: Floats | None,
    settings: QcSettings,
) -> pd.DataFrame:
    """The flagged variants, worst first, given QC's `people` and `status` of variants.

    `case` is None for a trait that is not binary, which has no such check.
    """
    if case is None or settings.differential_missing == "skip":
        return pd.DataFrame(columns=COLUMNS)
    rows = np.flatnonzero(status.isin([Status.OK, Status.DIFFERENTIAL]))
    case = np.where(people["status"] == Status.OK, case, np.nan)
    tests = missingness_p(genotypes, rows, case, people["sex"].to_numpy())
    limit = settings.differential_missing_p
    flagged = tests[tests["p"] < limit].sort_values("p", kind="stable")
    variants = genotypes.variants.iloc[flagged.index]
    names = variants["id"].where(variants["id"] != ".", variant_keys(variants))
    table = flagged.join(variants[["chrom", "pos"]]).assign(id=names, status=status.iloc[flagged.index])
    if table.empty:
        log.info("No variant's missingness differs between the cases and controls of %s at p < %g.", trait, limit)
        return table[COLUMNS]

    n_incomplete = (tests["missing_cases"] + tests["missing_controls"] > 0).sum()
    log.warning(
        "Missingness differs between the cases and controls of %s (p < %g) at %s: %s. Chance alone would give "
        "at most %.2g. A batch effect can do this, and mimic an association. %s",
        trait,
        limit,
        counted(len(table), "variant"),
        a_few(names.tolist()),
        limit * n_incomplete,
        outcome(settings, "differential_missing"),
    )
    return table[COLUMNS]
