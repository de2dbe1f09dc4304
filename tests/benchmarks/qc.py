"""CPU time and memory of QC and PCA on a simulated cohort: python tests/benchmarks/qc.py PEOPLE VARIANTS.

Two populations, 1% of calls missing, and no LD, so that pruning removes nothing and every step has most to do.
"""

import resource
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from diggof.cohort.missingness import missingness_p
from diggof.cohort.pca import principal_components
from support.filesets import open_store, people_table, variant_table
from support.qc import checked


def simulate(prefix, n_people, n_variants):
    """Write a PLINK fileset, drawing each byte of four calls from a table for its allele frequency."""
    rng = np.random.default_rng(0)
    codes = (np.arange(256)[:, None] >> np.arange(0, 8, 2)) & 3
    tables = []
    for p in np.linspace(0.02, 0.5, 49):
        chances = np.array([0.99 * p * p, 0.01, 0.99 * 2 * p * (1 - p), 0.99 * (1 - p) ** 2])[codes].prod(axis=1)
        tables.append(chances.cumsum().searchsorted((np.arange(2**16) + 0.5) / 2**16).astype(np.uint8))
    width = -(-n_people // 4)
    with prefix.with_suffix(".bed").open("wb") as bed:
        bed.write(b"\x6c\x1b\x01")
        for first in rng.integers(3, len(tables) - 3, n_variants):
            draws = rng.integers(0, 2**16, width, dtype=np.uint16)
            row = tables[first].take(draws)
            row[: width // 2] = tables[first + rng.integers(-3, 4)].take(draws[: width // 2])
            row[-1] &= 0xFF >> 2 * (-n_people % 4)
            bed.write(row)
    plain = {"sep": "\t", "header": False, "index": False}
    bim = variant_table(n_variants, {"cm": 0, "pos": 100 * np.arange(1, n_variants + 1)})
    bim[["chrom", "id", "cm", "pos", "effect_allele", "other_allele"]].to_csv(f"{prefix}.bim", **plain)
    fam = people_table(n_people, {"father": 0, "mother": 0, "trait": -9})
    fam[["FID", "IID", "father", "mother", "sex", "trait"]].to_csv(f"{prefix}.fam", **plain)
    return prefix.with_suffix(".bed")


@contextmanager
def timed(step):
    start = time.process_time()
    yield
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{step:28}{time.process_time() - start:7.1f} s{peak:7.0f} MB at most so far", flush=True)


def main(n_people, n_variants):
    with tempfile.TemporaryDirectory() as folder:
        genotypes = open_store(folder, simulate(Path(folder, "cohort"), n_people, n_variants))
        with timed("QC without relatives"):
            checked(genotypes, relatives="skip")
        with timed("QC"):
            outcome = checked(genotypes)
        with timed("Differential missingness"):
            missingness_p(genotypes, np.arange(n_variants), np.arange(n_people) % 2, np.zeros(n_people))
        with timed("Two principal components"):
            principal_components(genotypes, outcome.people, outcome.variants, 2, 0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
