"""Gene results from plink2 --glm on all of kg_eur, against the genotype route: run with a scratch folder.

The trait is simulated and null, the hardest case for a correlation, as no strong gene dominates it.
"""

import sys
from pathlib import Path

import common
import numpy as np

from support.gwas import plink2_gwas, scramble, swap_alleles, write_study
from support.workflow import run, table

COLUMNS = ["mlog10p_hc", "mlog10p_bj", "mlog10p_diggof"]


def main(folder, data):
    folder.mkdir(parents=True, exist_ok=True)
    gwas, study, from_genotypes = plink2_gwas(folder, data / "kg_eur.bed")
    swaps = np.random.default_rng(1).random(len(study)) < 0.5
    tables = {
        "plink2": gwas,
        "swapped": write_study(folder / "swapped.txt", swap_alleles(study, swaps), "METAL"),
        "strands": write_study(folder / "strands.txt", scramble(study), "SAIGE"),
    }
    shared = {"genes": data / "genes.GRCh37.bed", "batches": 1, "simulated": True}
    expected = table(run(folder / "genotypes", **from_genotypes, **shared) / "y/genes.tsv")[COLUMNS]
    results = run(folder / "sumstats", sumstats=tables, ld_panel=data / "kg_eur.bed", **shared)
    genes = {name: table(results / name / "genes.tsv") for name in tables}
    found = genes.pop("plink2")
    print(f"{found['p_hc'].count():,} genes. Correlation:\n{found[COLUMNS].corrwith(expected)}")
    for name, other in genes.items():
        members = table(results / name / "members.tsv.gz")
        lost = found["gene"].isin(members["gene"][members["status"] == "ambiguous strand"])
        changed = (other[COLUMNS].fillna(-1) != found[COLUMNS].fillna(-1)).any(axis=1)
        print(f"{name}: {lost.sum()} genes lost an A/T or C/G SNP; {(changed & ~lost).sum()} others changed")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), common.data("kg_eur").resolve())
