"""Make config/example from the 1000 Genomes fileset that its README credits.

Usage: python tests/tools/make_example.py FOLDER, where FOLDER holds kg_eur.{bed,bim,fam} and genes.GRCh37.bed.
"""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd

EXAMPLE = Path(__file__).parents[2] / "config" / "example"
CHROMOSOMES = ["21", "22"]
# Each planted gene's number of causal variants, and its share of the variance in liability.
SIGNALS = [("sparse", 1, 0.16), ("dense", 5, 0.3)] * 2


def copy_genotypes(source):
    """Keep two chromosomes, and swap the allele columns, which the source has the wrong way round."""
    bim = pd.read_csv(source / "kg_eur.bim", sep="\t", header=None, dtype=str)
    packed = np.fromfile(source / "kg_eur.bed", np.uint8, offset=3).reshape(len(bim), -1)
    kept = bim[0].isin(CHROMOSOMES).to_numpy()
    bim[kept][[0, 1, 2, 3, 5, 4]].to_csv(EXAMPLE / "kg_eur.bim", sep="\t", header=False, index=False)
    (EXAMPLE / "kg_eur.bed").write_bytes(b"\x6c\x1b\x01" + packed[kept].tobytes())
    shutil.copyfile(source / "kg_eur.fam", EXAMPLE / "kg_eur.fam")
    codes = (packed[kept][:, :, None] >> np.arange(0, 8, 2) & 3).reshape(kept.sum(), -1)
    variants = bim[kept].set_axis(["chrom", "id", "cm", "pos", "a1", "a2"], axis=1).astype({"pos": int})
    return variants.reset_index(drop=True), np.array([2, np.nan, 1, 0])[codes]


def copy_genes(source):
    genes = pd.read_csv(source / "genes.GRCh37.bed", sep="\t", header=None)
    genes = genes[genes[0].isin([f"chr{name}" for name in CHROMOSOMES])]
    genes.to_csv(EXAMPLE / "genes.bed", sep="\t", header=False, index=False)
    return genes


def causal_variants(candidates, dosages, count):
    """Up to `count` of the candidates that are nearly uncorrelated."""
    chosen = []
    for row in candidates:
        if all(abs(np.corrcoef(dosages[row], dosages[other])[0, 1]) < 0.3 for other in chosen):
            chosen.append(row)
    return chosen[:count]


def plant(variants, dosages, genes, rng):
    """The genetic part of liability, and a table of the genes behind it."""
    common = np.abs(dosages.mean(axis=1) - 1) < 0.8
    liability, planted = 0, []
    for (signal, count, share), chrom in zip(SIGNALS, np.repeat(CHROMOSOMES, 2), strict=True):
        for _, start, end, name, *_ in rng.permutation(genes[genes[0] == f"chr{chrom}"].to_numpy()):
            inside = (variants["chrom"] == chrom) & variants["pos"].between(start + 1, end)
            rows = causal_variants(rng.permutation(np.flatnonzero(inside & common)), dosages, count)
            if 15 <= inside.sum() <= 45 and len(rows) == count and name not in [p[0] for p in planted]:
                break
        effect = (dosages[rows] / dosages[rows].std(axis=1, keepdims=True)).sum(axis=0)
        liability += np.sqrt(share) * effect / effect.std()
        planted.append((name, signal, ",".join(variants["id"][sorted(rows)])))
    return liability, pd.DataFrame(planted, columns=["gene", "simulated_signal", "causal_variants"])


def main(source):
    rng = np.random.default_rng(2024)  # one with which the planted genes, and no others, are significant
    variants, dosages = copy_genotypes(source)
    fam = pd.read_csv(EXAMPLE / "kg_eur.fam", sep=" ", header=None)
    liability, planted = plant(variants, dosages[:, : len(fam)], copy_genes(source), rng)
    age = rng.normal(size=len(fam))
    liability += 0.2 * age + 0.2 * rng.normal(size=len(fam))
    samples = {
        "IID": fam[1],
        "disease": (liability > np.median(liability)).astype(int),
        "sex": fam[4].map({1: "male", 2: "female"}),
        "age": np.round(50 + 10 * age).astype(int),
    }
    pd.DataFrame(samples).to_csv(EXAMPLE / "samples.tsv", sep="\t", index=False)
    planted.to_csv(EXAMPLE / "planted.tsv", sep="\t", index=False)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
