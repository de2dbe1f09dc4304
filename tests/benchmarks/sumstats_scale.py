"""Memory and CPU time of a run from a large GWAS: python tests/benchmarks/sumstats_scale.py ROWS [FLAGS].

The simulated table is in regenie's layout, and the panel of 100 people holds every one of its variants.
There are few genes, as their number does not change the peak. FLAGS go to `diggof run`.
"""

import gzip
import resource
import sys
import tempfile
from pathlib import Path

import common
import numpy as np
from scipy.stats import norm

from support.filesets import write_bed
from support.workflow import run

BLOCK, PEOPLE, SPACING = 50_000, 100, 250


def simulate(folder, n_rows):
    """One block of genotypes and scores, repeated along the genome under new names."""
    rng = np.random.default_rng(0)
    calls = rng.binomial(2, rng.uniform(0.1, 0.9, (BLOCK, 1)), (BLOCK, PEOPLE))
    bed = write_bed(folder / "panel", calls)
    packed = bed.read_bytes()[3:]
    alleles = rng.choice(["A G", "C T", "G A", "T C", "A T", "CA C"], BLOCK).tolist()
    scores = rng.normal(size=BLOCK)
    columns = zip(alleles, calls.mean(1) / 2, scores, -np.log10(2 * norm.sf(np.abs(scores))), strict=True)
    results = [
        f"{pair} {1 - freq:.6g} 400000 ADD {z / 99:.6g} 0.010101 {z * z:.6g} {mlog10p:.6g} NA\n"
        for pair, freq, z, mlog10p in columns
    ]
    with (
        bed.open("wb") as genotypes,
        bed.with_suffix(".bim").open("w") as bim,
        gzip.open(folder / "gwas.txt.gz", "wt", compresslevel=1) as gwas,
    ):
        genotypes.write(b"\x6c\x1b\x01")
        gwas.write("CHROM GENPOS ID ALLELE0 ALLELE1 A1FREQ N TEST BETA SE CHISQ LOG10P EXTRA\n")
        for block in range(n_rows // BLOCK):
            chrom, first = block // 10 + 1, block % 10 * BLOCK
            sites = [((first + i + 1) * SPACING, 10**7 + block * BLOCK + i) for i in range(BLOCK)]
            genotypes.write(packed)
            bim.write("".join(f"{chrom} rs{n} 0 {p} {a}\n" for (p, n), a in zip(sites, alleles, strict=True)))
            gwas.write("".join(f"{chrom} {p} rs{n} {r}" for (p, n), r in zip(sites, results, strict=True)))
    (folder / "genes.bed").write_text("".join(f"1\t{i}00000\t{i}05000\tG{i}\n" for i in range(1, 51)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        simulate(Path(name), int(sys.argv[1]))
        settings = {"sumstats": {"trait": "gwas.txt.gz"}, "ld_panel": "panel.bed", "genes": "genes.bed"}
        results = run(name, *sys.argv[2:], **settings, batches=1, simulated=True)
        print(common.step_usage(results))
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{used.ru_utime + used.ru_stime:.0f} CPU s; the largest step took {used.ru_maxrss / 2**20:.2f} GB")
