"""The tables in qc/."""

from collections.abc import Sequence

import pandas as pd

from diggof.cohort.qc import Outcome
from diggof.io.people import FEMALE, MALE
from diggof.io.store import variant_keys

_SEX_WORDS = {MALE: "male", FEMALE: "female"}


def people_table(outcome: Outcome, without_genotypes: Sequence[str]) -> pd.DataFrame:
    """Everyone in the genotypes, then the sample table's other rows."""
    people = outcome.people
    table = people.assign(**{name: people[name].map(_SEX_WORDS) for name in ("sex", "recorded_sex")})
    others = pd.DataFrame({"IID": pd.array(without_genotypes, dtype="str"), "status": "no genotypes", "flags": ""})
    table = pd.concat([table, others], ignore_index=True)
    table["flags"] = table["flags"].mask(table["flags"] == "")
    return table[["IID", "FID", "status", "flags", "missing", "heterozygosity_f", "sex", "recorded_sex", "x_f"]]


def variants_table(outcome: Outcome) -> pd.DataFrame:
    """Every variant. One without an ID shows its position and alleles."""
    table = outcome.variants.drop(columns="haploid")
    unnamed = table["id"] == "."
    table.loc[unnamed, "id"] = variant_keys(table[unnamed])
    return table


def relatives_table(outcome: Outcome) -> pd.DataFrame:
    """Each related pair, with what became of its two people."""
    pairs = outcome.pairs
    first, second = (outcome.people.iloc[pairs[side]].reset_index(drop=True) for side in ("first", "second"))
    names = {"IID1": first["IID"], "IID2": second["IID"], "FID1": first["FID"], "FID2": second["FID"]}
    table = pd.concat([pd.DataFrame(names), pairs[["kinship", "degree", "ibs0", "n_variants"]]], axis=1)
    return table.assign(status1=first["status"], status2=second["status"])
