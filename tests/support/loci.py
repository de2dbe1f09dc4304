"""A stretch of geuvadis_chr22 with long LD, and simulated traits whose signals lie at known variants."""

import numpy as np
import pandas as pd

from diggof.io.genes.positions import read_genes
from support.filesets import open_store, people_table, write_bed

FIRST, LAST = 42_000_000, 42_900_000
SETTINGS = {
    "genes": "genes.bed",
    "window_kb": 5,
    "build": "GRCh37",
    "batches": 1,
    "tests": ["diggof"],
    "simulated": True,
}
COHORT = {"genotypes": "c.bed", "samples": "people.csv", "pcs": 0, "covariates": ["age"]}


def write_locus(folder, shared):
    """Write every fourth variant, the genes and the traits. Returns the two causal variants and the second's gene.

    `one` has the first signal alone; `two` and `sick` have both.
    """
    store = open_store(folder, shared / "data/geuvadis_chr22/geuvadis.bed")
    variants = store.variants[store.variants["pos"].between(FIRST, LAST)][::4]
    calls, pos = store.read(variants.index.to_numpy()), variants["pos"].to_numpy()
    write_bed(folder / "c", calls, variants[["chrom", "pos", "id", "effect_allele", "other_allele"]].to_dict("list"))
    genes = read_genes(shared / "data/gene_tables/NCBI37.3.gene.loc").query("chrom == '22'")
    genes = genes[(genes["start"] > FIRST) & (genes["end"] < LAST)]
    genes[["chrom", "start", "end", "gene"]].to_csv(folder / "genes.bed", sep="\t", header=False, index=False)
    holds = (pos >= genes[["start"]].to_numpy() - 4000) & (pos <= genes[["end"]].to_numpy() + 4000)
    r2, common = np.square(np.corrcoef(calls)), calls.std(axis=1) > 0.55
    first = np.argmax(common * ((r2 > 0.5) @ holds.T).sum(axis=1))  # the variant that the most genes tag
    second = np.argmin(np.where(common & holds.any(axis=0) & (r2[first] < 0.01), (r2 > 0.2).sum(axis=1), np.inf))
    one, other = ((calls[k] - calls[k].mean()) / calls[k].std() for k in (first, second))
    age, *noise = np.random.default_rng(3).normal(size=(4, calls.shape[1]))
    traits = {"one": 0.65 * one + noise[0], "two": 0.65 * one + 0.4 * other + noise[1] + 0.3 * age}
    traits["sick"] = (0.8 * one + 0.5 * other + noise[2] > 0.5).astype(int)
    people_table(calls.shape[1]).assign(age=age, **traits).to_csv(folder / "people.csv", index=False)
    return variants["id"].iloc[first], variants["id"].iloc[second], genes["gene"][holds[:, second]].iloc[0]


def write_gwas(variants, path, **changes):
    """A run's variants.tsv.gz as summary statistics."""
    table = pd.read_csv(variants, sep="\t").dropna(subset="z")
    columns = {
        "chromosome": table["chrom"],
        "base_pair_location": table["pos"],
        "beta": table["z"],
        "standard_error": 1.0,
    }
    table[["effect_allele", "other_allele"]].assign(**columns | changes).to_csv(path, sep="\t", index=False)
