"""Exome-sized cohorts, resampled from als_simulated with its missing calls. The traits are simulated and null."""

import numpy as np
from common import data, read_calls

from diggof.io.genotypes.calls import pack
from support.filesets import people_table, variant_table

GENE_SIZE = 100
COVARIATES = [f"c{k}" for k in range(10)]
TRAITS = [f"t{k}" for k in range(10)]
SETTINGS = {"genotypes": "c.bed", "samples": "people.tsv", "genes": "genes.bed", "covariates": COVARIATES}
SETTINGS |= {"pcs": 0, "simulated": True}


def write_exomes(folder, n_people, n_genes, common_rows=()):
    """Each gene is a run of well-called variants, in people drawn anew, so that nobody is a duplicate.

    `common_rows` are packed calls of further variants, which lie in no gene.
    """
    rng = np.random.default_rng(0)
    variants, calls = read_calls(data("als_simulated/genotypes.vcf.gz"))
    calls = np.nan_to_num(calls[~variants["haploid"] & (np.isnan(calls).mean(axis=1) < 0.04)], nan=-1).astype(np.int8)
    calls = calls[:, (calls < 0).mean(axis=0) < 0.05]
    n_variants = n_genes * GENE_SIZE
    with (folder / "c.bed").open("wb") as bed:
        bed.write(b"\x6c\x1b\x01")
        for first in rng.integers(0, len(calls) - GENE_SIZE, n_genes):
            bed.write(pack(calls[first : first + GENE_SIZE].take(rng.integers(0, calls.shape[1], n_people), axis=1)))
        for row in common_rows:
            n_variants += 1
            bed.write(row)
    plain = {"sep": "\t", "header": False, "index": False}
    bim = variant_table(n_variants, {"cm": 0})
    bim[["chrom", "id", "cm", "pos", "effect_allele", "other_allele"]].to_csv(folder / "c.bim", **plain)
    people = people_table(n_people, {"father": 0, "mother": 0, "trait": -9})
    people[["FID", "IID", "father", "mother", "sex", "trait"]].to_csv(folder / "c.fam", **plain)
    columns = {name: rng.normal(size=n_people) for name in COVARIATES + TRAITS}
    table = people[["FID", "IID"]].assign(**columns, y=1 + (rng.random(n_people) < 0.1))
    table.to_csv(folder / "people.tsv", sep="\t", index=False, float_format="%.4f")
    starts = range(0, n_genes * GENE_SIZE, GENE_SIZE)
    (folder / "genes.bed").write_text("".join(f"1\t{1000 * s}\t{1000 * (s + GENE_SIZE)}\tG{s}\n" for s in starts))
