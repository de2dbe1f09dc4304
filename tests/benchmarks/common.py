"""What the benchmarks share. Import it first: it holds numerical libraries to one thread."""

import os
import re
import resource
import sys
import tempfile
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402

from support.filesets import open_store, run_tool  # noqa: E402
from support.references import null_scores  # noqa: E402
from support.workflow import EXAMPLE  # noqa: E402


def data(name):
    """A file of the public cohorts."""
    if "DIGGOF_SHARED" not in os.environ:
        sys.exit("Set DIGGOF_SHARED to the folder of the public cohorts: see docs/contributing.md.")
    return Path(os.environ["DIGGOF_SHARED"], "data", name)


def read_calls(path):
    with tempfile.TemporaryDirectory() as folder:
        store = open_store(folder, path)
        return store.variants, store.read(np.arange(store.n_variants))


def kg_eur_genes():
    """The calls of each kg_eur gene of two or more SNPs; without DIGGOF_SHARED, those of the bundled part."""
    bed, table = EXAMPLE / "kg_eur.bed", EXAMPLE / "genes.bed"
    if "DIGGOF_SHARED" in os.environ:
        bed, table = data("kg_eur/kg_eur.bed"), data("kg_eur/genes.GRCh37.bed")
    variants, calls = read_calls(bed)
    spans = pd.read_csv(table, sep="\t", header=None, usecols=range(3))
    pos, varies = variants["pos"].to_numpy(), calls.std(axis=1) > 0
    on = {f"chr{chrom}": rows[varies[rows]] for chrom, rows in variants.groupby("chrom").indices.items()}
    genes = [on[c][(pos[on[c]] > a) & (pos[on[c]] <= b)] for c, a, b in spans.to_numpy() if c in on]
    return [calls[rows] for rows in genes if len(rows) > 1]


def null_gene(calls, rng):
    corr = np.corrcoef(calls)
    return null_scores(corr, 1, rng)[0], corr


def children_cpu():
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def plink_cpu(folder, trait, covariates):
    """The CPU seconds of `plink2 --glm` on a benchmark's cohort."""
    people, start = folder / "people.tsv", children_cpu()
    model = ["--pheno", people, "--pheno-name", trait, "--covar", people, "--covar-name", *covariates]
    run_tool("plink2", "--bfile", folder / "c", *model, "--glm", "hide-covar", "--out", folder / "gwas")
    return children_cpu() - start


def step_usage(results):
    """Each step's CPU seconds in all and largest megabytes, from the logs of a run."""
    rows = [
        (path.relative_to(results / "logs").parts[0].removesuffix(".log"), float(used[1]), float(used[2]))
        for path in sorted((results / "logs").rglob("*.log"))
        if (used := re.search(r"used: (\S+) s of CPU, (\S+) MB", path.read_text()))
    ]
    table = pd.DataFrame(rows, columns=["step", "cpu_s", "mb"])
    return table.groupby("step").agg(jobs=("mb", "size"), cpu_s=("cpu_s", "sum"), mb=("mb", "max"))


def step_requests(results):
    """The most megabytes and minutes that a job of each step asked for, from Snakemake's log of a run."""
    log = (results / "logs/snakemake.log").read_text()
    rows = [
        (step, *(int(re.search(rf"\b{name}=(\d+)", line)[1]) for name in ("mem_mb", "runtime")))
        for step, line in re.findall(r"rule (\w+):\n(?: .*\n)*? +resources: (.*mem_mb.*)", log)
    ]
    return pd.DataFrame(rows, columns=["step", "asked_mb", "asked_minutes"]).groupby("step").max()
