"""Large simulated cohorts for timing the workflow. Each has a binary trait `y` and four covariates."""

import numpy as np

from diggof.paper.cohorts.coalescent import sample_variants
from diggof.paper.cohorts.stand_ins import STAND_INS
from support.filesets import people_table, variant_table, write_bed

COVARIATES = ["c1", "c2", "c3", "c4"]
GENE_SIZE = 20
SETTINGS = {"genotypes": "c.bed", "samples": "people.tsv", "traits": ["y"], "covariates": COVARIATES}
SETTINGS |= {"genes": "genes.bed", "simulated": True}


def unlinked_rows(n_people, n_variants, rng, lowest=0.02):
    """Packed calls of two populations, 1% missing, with no LD, so that pruning removes nothing and has most to do."""
    codes = (np.arange(256)[:, None] >> np.arange(0, 8, 2)) & 3
    tables = []  # each byte of four calls is drawn from the table for its allele frequency
    for p in np.linspace(lowest, 0.5, 49):
        chances = np.array([0.99 * p * p, 0.01, 0.99 * 2 * p * (1 - p), 0.99 * (1 - p) ** 2])[codes].prod(axis=1)
        tables.append(chances.cumsum().searchsorted((np.arange(2**16) + 0.5) / 2**16).astype(np.uint8))
    width = -(-n_people // 4)
    for first in rng.integers(3, len(tables) - 3, n_variants):
        draws = rng.integers(0, 2**16, width, dtype=np.uint16)
        row = tables[first].take(draws)
        row[: width // 2] = tables[first + rng.integers(-1, 2)].take(draws[: width // 2])
        row[-1] &= 0xFF >> 2 * (-n_people % 4)
        yield row


def write_unlinked(folder, n_people, n_variants):
    rng = np.random.default_rng(0)
    with (folder / "c.bed").open("wb") as bed:
        bed.write(b"\x6c\x1b\x01")
        bed.writelines(unlinked_rows(n_people, n_variants, rng))
    plain = {"sep": "\t", "header": False, "index": False}
    bim = variant_table(n_variants, {"cm": 0})
    bim[["chrom", "id", "cm", "pos", "effect_allele", "other_allele"]].to_csv(folder / "c.bim", **plain)
    fam = people_table(n_people, {"father": 0, "mother": 0, "trait": -9})
    fam[["FID", "IID", "father", "mother", "sex", "trait"]].to_csv(folder / "c.fam", **plain)
    _write_tables(folder, rng.normal(size=n_people), n_variants, GENE_SIZE)


def write_one_gene(folder, n_people, n_variants, effect):
    """Array-like LD. The middle variant moves liability by `effect` standard deviations of its own."""
    rng, ancestry = np.random.default_rng(0), STAND_INS["crohn"].ancestry
    haplotypes = np.vstack([sample_variants(ancestry, {"A": n_people}, 250, rng) for _ in range(n_variants // 250)])
    calls = haplotypes[:, ::2].astype(np.int8) + haplotypes[:, 1::2]
    write_bed(folder / "c", calls)
    causal = calls[n_variants // 2]
    _write_tables(folder, rng.normal(size=n_people) + effect * causal / causal.std(), n_variants, n_variants)


def _write_tables(folder, liability, n_variants, gene_size):
    covariates = dict(zip(COVARIATES, np.random.default_rng(1).normal(size=(4, len(liability))), strict=True))
    people = people_table(len(liability)).assign(y=1 + (liability > np.quantile(liability, 0.7)), **covariates)
    people.drop(columns="sex").to_csv(folder / "people.tsv", sep="\t", index=False, float_format="%.4f")
    starts = range(0, n_variants, gene_size)
    (folder / "genes.bed").write_text("".join(f"1\t{1000 * s}\t{1000 * (s + gene_size)}\tG{s}\n" for s in starts))
