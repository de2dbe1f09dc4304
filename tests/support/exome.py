"""A small simulated exome: three genes of rare variants with some LD, and traits that they cause to a chosen degree.

It uses numpy's legacy generator, whose streams never change, since stored reference values depend on them.
"""

import numpy as np
from scipy import stats

from support.filesets import people_table, write_bed

N_PEOPLE = 3000
SIZES = {"SMALL": 10, "MIDDLE": 25, "LARGE": 60}


def gene_calls(gene):
    """Dosages (variants, people). Every fifth variant lies mostly on the haplotypes of the one before it."""
    size = SIZES[gene]
    rng = np.random.RandomState(size)
    haplotypes = rng.rand(size, 2, N_PEOPLE) < rng.permutation(np.geomspace(1e-3, 0.04, size))[:, None, None]
    haplotypes[4::5] = haplotypes[3::5] & (rng.rand(size // 5, 2, N_PEOPLE) < 0.8)
    haplotypes[np.arange(size), 0, np.arange(size)] = True
    calls = haplotypes.sum(axis=1).astype(float)
    calls[::7] = 2 - calls[::7]  # the counted allele is the major one
    return calls


def minor(calls):
    return np.where(calls.mean(axis=1, keepdims=True) > 1, 2 - calls, calls)


def age():
    return np.random.RandomState(0).randn(N_PEOPLE)


def trait(gene, number):
    """Binary if `number` is odd. The effect grows with it; its directions are alike, mixed or sparse by turns."""
    calls, rng = minor(gene_calls(gene)), np.random.RandomState([SIZES[gene], number])
    pattern = (np.ones(len(calls)), rng.choice([-1.3, 1.3], len(calls)), 1.0 * (np.arange(len(calls)) % 3 == 0))
    effects = pattern[number % 3] * stats.beta.pdf(calls.mean(axis=1) / 2, 1, 25)
    signal = stats.zscore(effects @ calls) * (0.5 + 0.3 * number) * (1 if number % 3 == 0 else 1.25)
    y = signal / np.sqrt(N_PEOPLE) + 0.3 * age() + rng.randn(N_PEOPLE)
    return (y > 0.3).astype(float) if number % 2 else y


def write_exome(folder, traits):
    """Write the genes in a row on chromosome 1, with these traits by name. Returns the settings that read them."""
    write_bed(folder / "exome", np.vstack([gene_calls(gene) for gene in SIZES]))
    people_table(N_PEOPLE).assign(age=age(), **traits).to_csv(folder / "people.csv", index=False)
    ends = 1000 * np.cumsum([0, *SIZES.values()])
    lines = [f"1\t{start}\t{end}\t{gene}\n" for gene, start, end in zip(SIZES, ends, ends[1:], strict=False)]
    (folder / "genes.bed").write_text("".join(lines) + "1\t900000\t901000\tEMPTY\n")
    files = {"genotypes": "exome.bed", "samples": "people.csv", "genes": "genes.bed"}
    return files | {"traits": list(traits), "covariates": ["age"], "pcs": 0, "batches": 1, "simulated": True}
