"""The tables in qc/."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from diggof.io.genotypes.people import FEMALE, MALE
from diggof.store.genotypes import variant_keys

if TYPE_CHECKING:
    from diggof.qc.run import Outcome

_SEX_WORDS = {MALE: "male", FEMALE: "female"}


def people_table(outcome: "Outcome", without_genotypes: Sequence[str]) -> pd.DataFrame:
    """Everyone in the genotypes, then the sample table's other rows."""
    people = outcome.people
    table = people.assign(**{name: people[name].map(_SEX_WORDS) for name in ("sex", "recorded_sex")})
    others = pd.DataFrame({"IID": pd.array(without_genotypes, dtype="str"), "status": "no genotypes", "flags": ""})
    table = pd.concat([table, others], ignore_index=True)
    table["flags"] = table["flags"].mask(table["flags"] == "")
    return table[["IID", "FID", "status", "flags", "missing", "heterozygosity_f", "sex", "recorded_sex", "x_f"]]


def variants_table(variants: pd.DataFrame, traits: Iterable[pd.DataFrame] = ()) -> pd.DataFrame:
    """Every variant. One without an ID shows its position and alleles.

    `traits` holds each trait's status and hwe_p. A variant counts as dropped only if every trait drops it.
    hwe_p is that of the only trait, or else that in everyone.
    """
    table = variants.drop(columns=["haploid", "in_equilibrium", "end", "ref_known"])
    shared = table["status"].to_numpy(object)
    for number, own in enumerate(traits):
        status = own["status"].to_numpy(object)
        table["status"] = np.where(status == shared, shared, table["status"]) if number else status
        table["hwe_p"] = (variants if number else own)["hwe_p"]
    unnamed = table["id"] == "."
    table.loc[unnamed, "id"] = variant_keys(table[unnamed])
    return table


def relatives_table(outcome: "Outcome") -> pd.DataFrame:
    """Each related pair, with what became of its two people."""
    pairs = outcome.pairs
    first, second = (outcome.people.iloc[pairs[side]].reset_index(drop=True) for side in ("first", "second"))
    names = {"IID1": first["IID"], "IID2": second["IID"], "FID1": first["FID"], "FID2": second["FID"]}
    table = pd.concat([pd.DataFrame(names), pairs[["kinship", "degree", "ibs0", "n_variants"]]], axis=1)
    return table.assign(status1=first["status"], status2=second["status"])
