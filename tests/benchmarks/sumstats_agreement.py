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
    results = run(folder / "sumstats", sumstats=tables, ld_panel=data / "kg_eur.bed", **shared)
    genes = {name: table(results / name / "genes.tsv")[COLUMNS] for name in tables}
    found = genes.pop("plink2")
    for mac in (0, 10):
        direct = run(folder / "genotypes", "y/genes.tsv", **from_genotypes, **shared, rare={"collapse_mac": mac})
        agreement = found.corrwith(table(direct / "y/genes.tsv")[COLUMNS])
        print(f"Correlation over {found.count().min():,} genes, with collapse_mac {mac}:\n{agreement}")
    for name, other in genes.items():
        print(f"{name}: {(other.fillna(-1) != found.fillna(-1)).any(axis=1).sum()} genes changed")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), common.data("kg_eur").resolve())
