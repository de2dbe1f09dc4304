"""Write the tables that a refactoring must leave byte for byte: `python tests/tools/pin.py FOLDER`.

Run it before and after the change, and compare the folders with `diff -r`. The traits are simulated.
"""

import gzip
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from diggof import set_tests
from support.filesets import write_bed
from support.forked import run
from support.workflow import EXAMPLE, example_settings, table


def rare_settings(folder):
    """A masked run on 300 rare variants with missing calls, for an unbalanced and a normal trait."""
    rng = np.random.default_rng(1)
    calls = rng.binomial(2, np.geomspace(3e-4, 0.03, 300)[rng.permutation(300), None], (300, 3000)).astype(float)
    burden = calls[:30].sum(axis=0)
    calls[rng.random(calls.shape) < 0.005] = np.nan
    bed = write_bed(folder / "rare", calls)
    people = pd.read_csv(bed.with_suffix(".fam"), sep=r"\s+", header=None)[[1]].set_axis(["IID"], axis=1)
    sick = (rng.random(3000) < 0.05 + 0.15 * burden).astype(int)
    people.assign(sick=sick, height=rng.normal(size=3000), age=rng.normal(size=3000)).to_csv(folder / "people.csv")
    (folder / "genes.bed").write_text("".join(f"1\t{30_000 * i}\t{30_000 * (i + 1)}\tG{i}\n" for i in range(10)))
    masks = {"rare": {"max_maf": 0.01}, "all": {"max_maf": 0.5}}
    files = {"genotypes": bed, "samples": "people.csv", "genes": "genes.bed"}
    tests = ["hc", "diggof", "skat"]
    return files | {"traits": ["sick", "height"], "covariates": ["age"], "pcs": 0, "masks": masks, "tests": tests}


def copy_tables(results, target):
    for path in (*results.glob("*/*.tsv"), *results.glob("*/*.tsv.gz")):
        copy = target / str(path.relative_to(results)).removesuffix(".gz")
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())


def api_lines():
    for n in (2, 12, 60):
        corr = 0.7 ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
        for scale in (1, 2.2):
            z = scale * np.random.default_rng(n).multivariate_normal(np.zeros(n), corr)
            for name, result in set_tests(z, corr, ["hc", "bj", "minp", "skat", "diggof"], seed=1).items():
                yield f"{n}\t{scale}\t{name}\t{result.pvalue!r}\t{result.rel_se!r}\t{result.member}\n"


def main(target):
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        example = run(work / "example", **example_settings(batches=1))
        copy_tables(example, target / "example")
        copy_tables(run(work, **rare_settings(work), batches=2), target / "rare")
        scores = table(example / "disease/variants.tsv.gz").query("chrom == '22'")
        scores.drop(columns=["p", "status", "data"]).assign(n=379).to_csv(work / "gwas.csv", index=False)
        route = {"sumstats": {"t": work / "gwas.csv"}, "ld_panel": EXAMPLE / "kg_eur.bed", "batches": 1}
        copy_tables(run(work / "gwas", **route, genes=EXAMPLE / "genes.bed"), target / "gwas")
    (target / "api.tsv").write_text("".join(api_lines()))


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
