"""A simulated cohort with chromosome X, and plink2's exports of it to every format."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from support.filesets import people_table, run_tool, variant_table, write_records

# Where each gene's variants start, in GRCh38.
GENES = {
    "AUTO1": ("1", 1_000_000),
    "AUTO2": ("2", 1_000_000),
    "PAR1": ("X", 1_000_000),
    "NONPAR": ("X", 50_000_000),
    "NONPAR2": ("X", 155_000_000),  # pseudo-autosomal in GRCh37
    "PAR2": ("X", 155_800_000),
}
VARIANTS_PER_GENE = 6

# Name: (plink2's arguments, the suffix that they write).
CALL_FORMATS = {
    "bed": ("--make-bed", ".bed"),
    "pgen": ("--make-pgen", ".pgen"),
    "pgen_zst": ("--make-pgen vzs", ".pgen"),
    "bpgen": ("--make-bpgen", ".pgen"),
    "vcf": ("--export vcf", ".vcf"),
    "vcf_bgzip": ("--export vcf-4.2 bgz", ".vcf.gz"),
    "bcf": ("--export bcf", ".bcf"),
    "bgen_1.1": ("--export bgen-1.1", ".bgen"),
    "bgen_1.2": ("--export bgen-1.2", ".bgen"),
    "bgen_8_bits": ("--export bgen-1.2 bits=8", ".bgen"),
    "bgen_ref_first": ("--export bgen-1.3 ref-first", ".bgen"),
}
DOSAGE_FORMATS = {
    "pgen": CALL_FORMATS["pgen"],
    "vcf": ("--export vcf vcf-dosage=DS", ".vcf"),
    "vcf_forced": ("--export vcf bgz vcf-dosage=DS-force", ".vcf.gz"),
    "bcf": ("--export bcf vcf-dosage=DS", ".bcf"),
    "bgen_1.1": CALL_FORMATS["bgen_1.1"],
    "bgen_1.2": CALL_FORMATS["bgen_1.2"],
    "bgen_ref_first": CALL_FORMATS["bgen_ref_first"],
}


@dataclass
class Cohort:
    """`dosages` (variants, people) is what every format must give, with males 0/2 outside the PARs."""

    prefix: Path
    people: pd.DataFrame
    variants: pd.DataFrame
    dosages: np.ndarray

    @property
    def males(self):
        return self.people["sex"].to_numpy() == 1

    def export(self, name, arguments, suffix):
        """Have plink2 write the cohort. Returns the path."""
        out = self.prefix.parent / f"exported_{name.replace('.', '_')}"
        run_tool("plink2", "--pfile", self.prefix, *arguments.split(), "--out", out)
        return Path(f"{out}{suffix}")


def simulate_cohort(folder, n_people, *, imputed, seed=0):
    """Write a PLINK 2 fileset with missing calls and, unless `imputed`, some heterozygous calls in males."""
    rng = np.random.default_rng(seed)
    people = people_table(n_people, {"sex": rng.integers(1, 3, n_people)})
    genes = np.repeat(list(GENES), VARIANTS_PER_GENE)
    pos = [GENES[gene][1] + 100 * (k % VARIANTS_PER_GENE) for k, gene in enumerate(genes)]
    variants = variant_table(len(genes), {"chrom": [GENES[gene][0] for gene in genes], "pos": pos, "gene": genes})
    variants["haploid"] = variants["gene"].str.startswith("NONPAR")
    haploid = np.outer(variants["haploid"], people["sex"] == 1)

    alleles = rng.random((2, *haploid.shape)) < rng.uniform(0.1, 0.8, (len(genes), 1))
    dosages = np.where(haploid, 2.0 * alleles[0], alleles.sum(axis=0))
    if imputed:
        blurred = dosages + (1 - dosages) * rng.uniform(0, 0.8, dosages.shape)
        dosages = np.where(rng.random(dosages.shape) < 0.5, np.round(blurred * 16384) / 16384, dosages)
    else:
        dosages[haploid & (rng.random(dosages.shape) < 0.02)] = 1
    dosages[rng.random(dosages.shape) < 0.01] = np.nan

    records = [
        f"{v.chrom} {v.pos} {v.id} A G . PASS . GT:DS "
        + " ".join("./.:." if np.isnan(x) else f"./.:{x:.6f}" for x in row)
        for v, row in zip(variants.itertuples(), dosages, strict=True)
    ]
    source, sexes, prefix = folder / "source.vcf", folder / "source.psam", folder / "cohort"
    write_records(source, people["IID"], records)
    people.rename(columns={"FID": "#FID", "sex": "SEX"}).to_csv(sexes, sep="\t", index=False)
    arguments = ["--vcf", source, "dosage=DS", "--psam", sexes, "--split-par", "b38", "--make-pgen"]
    run_tool("plink2", *arguments, "--out", prefix)
    dosages[haploid & (dosages == 1)] = np.nan
    return Cohort(prefix, people, variants, dosages)
