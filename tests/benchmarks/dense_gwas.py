"""CPU time of a polygenic GWAS at sequence density, over the time to form and diagonalise each gene's LD.

The panel and the genes are real: chromosome 22 of 358 Europeans, and Ensembl's genes with 10 kb windows.
The scores are simulated from the panel's LD.
"""

import argparse
import resource
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest.mock import patch

import common
import numpy as np
import pandas as pd
from engine_speed import with_signal

import diggof
from diggof.engine.arguments import checked_null, checked_test
from diggof.engine.evaluate import Inputs, evaluate
from diggof.engine.prepared import Prepared
from diggof.engine.pvalues.simulation import sampling
from support.workflow import run

PANEL = "geuvadis_chr22/geuvadis.bed"
CAUSAL, MEAN_CHI_SQUARE, REACH, WINDOW, THRESHOLD = 70, 2.1, 1_000_000, 10_000, 2.5e-6
TESTS = ["diggof", "hc", "bj"]
SEEDS = 4


def simulate(seed=0):
    """The variants with their scores `z`, their calls, and the genes with the `rows` of their variants."""
    rng = np.random.default_rng(seed)
    variants, calls = common.read_calls(common.data(PANEL))
    pos = variants["pos"].to_numpy()
    unit = calls - calls.mean(axis=1, keepdims=True)
    unit /= np.maximum(np.linalg.norm(unit, axis=1, keepdims=True), 1e-9)
    mean = np.zeros(len(pos))
    for causal in rng.choice(len(pos), CAUSAL, replace=False):
        near = np.abs(pos - pos[causal]) < REACH
        mean[near] += rng.normal() * (unit[near] @ unit[causal])
    z = mean * np.sqrt((MEAN_CHI_SQUARE - 1) / np.mean(mean**2)) + unit @ rng.normal(size=unit.shape[1])
    genes = pd.read_csv(common.data("gene_tables/ensembl.GRCh37.tsv.gz"), sep="\t", dtype={"chr": str})
    genes = genes[genes["chr"] == "22"].drop_duplicates("ensgene")
    spans = zip(genes["start"] - WINDOW, genes["end"] + WINDOW, strict=True)
    varies = unit.any(axis=1)
    genes["rows"] = [np.flatnonzero((pos >= start) & (pos <= end) & varies) for start, end in spans]
    return variants.assign(z=z), calls, genes[genes["rows"].map(len) > 1]


def cpu_seconds(work):
    start = time.process_time()
    found = work()
    return time.process_time() - start, found


def floor(calls, genes):
    return cpu_seconds(lambda: [np.linalg.eigvalsh(np.corrcoef(calls[rows])) for rows in genes["rows"]])[0]


def run_tests(z, corr, seed):
    """As a run does it: digGOF decides."""
    prepared = Prepared(checked_null(corr, seed=seed, threshold=THRESHOLD))
    return evaluate(Inputs(z), prepared, [checked_test(test) for test in TESTS], deciding="diggof")


def scores_and_ld(variants, calls, genes):
    return [(variants["z"].to_numpy()[rows], np.corrcoef(calls[rows])) for rows in genes["rows"]]


def pvalues(variants, calls, genes):
    inputs = scores_and_ld(variants, calls, genes)
    least = floor(calls, genes)
    timed = [cpu_seconds(partial(run_tests, z, corr, seed)) for seed, (z, corr) in enumerate(inputs)]
    seconds = np.array([each for each, _ in timed])
    small = np.array([min(result.pvalue for result in results.values()) < 0.002 for _, results in timed])
    print(f"{len(genes)} genes of {genes['rows'].map(len).mean():.0f} variants. LD and eigenvalues: {least:.1f} s")
    print(f"P-values: {seconds.sum():.1f} s, {seconds.sum() / least:.1f} times that")
    print(f"  {seconds[small].sum():.1f} s of it on the {small.sum()} genes with a p-value below 0.002")
    print(
        "  The slowest:", *(f"{seconds[i]:.1f} s for {len(inputs[i][0])} variants;" for i in seconds.argsort()[:-6:-1])
    )


def workflow(variants, calls, genes):
    least = floor(calls, genes)
    with tempfile.TemporaryDirectory() as name:
        gwas = variants[["chrom", "pos", "effect_allele", "other_allele", "z"]].assign(rsid=variants["id"])
        gwas.to_csv(Path(name, "gwas.tsv"), sep="\t", index=False)
        spans = genes.assign(start=genes["start"] - 1)[["chr", "start", "end", "ensgene"]]
        spans.to_csv(Path(name, "genes.bed"), sep="\t", index=False, header=False)
        inputs = {"sumstats": {"trait": "gwas.tsv"}, "ld_panel": common.data(PANEL), "genes": "genes.bed"}
        settings = {"window_kb": WINDOW // 1000, "alpha": THRESHOLD * len(genes), "tests": TESTS, "simulated": True}
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        print(common.step_usage(run(name, "--cores", "1", **inputs, **settings)))
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"The whole run: {seconds:.0f} s, {seconds / least:.0f} times the {least:.1f} s of LD and eigenvalues")


def worst_case(*_):
    """600 common variants round IL23R, and one causal variant that puts digGOF at the threshold."""
    _, calls = common.read_calls(common.data("ibd_regions/IL23R.bed"))
    calls = calls[np.abs(calls.mean(axis=1) - 1) < 0.98]
    z, corr = common.null_gene(calls[len(calls) // 2 - 300 :][:600], np.random.default_rng(0))
    z, corr = with_signal(z, corr, np.log10(THRESHOLD))
    for label, work in (
        ("In a run", lambda: run_tests(z, corr, 0)),
        ("By set_tests, which refines every test", lambda: diggof.set_tests(z, corr, TESTS, threshold=THRESHOLD)),
    ):
        seconds, results = cpu_seconds(work)
        print(f"{label}: {seconds:.1f} s;", *(f"{k} {r.pvalue:.2g} ± {r.rel_se:.0%}" for k, r in results.items()))


def errors(variants, calls, genes):
    """Importance sampling beside splitting alone, and its spread over seeds, on significant genes."""
    inputs = [(z, corr) for z, corr in scores_and_ld(variants, calls, genes) if np.abs(z).max() > 4.5 and len(z) < 600]
    rows = []
    for gene, (z, corr) in enumerate(inputs):
        with patch.object(sampling, "strong_axes", return_value=None):
            split = diggof.set_tests(z, corr, TESTS)
        rows += [
            (len(z) > 150, gene, test, result.log10_pvalue, result.rel_se**2, split[test].log10_pvalue)
            for seed in range(SEEDS)
            for test, result in diggof.set_tests(z, corr, TESTS, seed=seed).items()
        ]
    table = pd.DataFrame(rows, columns=["large", "gene", "test", "found", "stated", "split"])
    shallow, deep = table[table["split"] >= -8], table[table["split"] < -8]
    factors = 10 ** (shallow["found"] - shallow["split"]).abs()
    print(f"{len(inputs)} genes. Down to 1e-8, {(factors <= 1.6).mean():.1%} are within a factor 1.6 of splitting")
    print(f"Below, log p is within {(deep['found'] / deep['split'] - 1).abs().max():.1%}")
    each = table.groupby(["large", "test", "gene"]).agg(real=("found", "var"), stated=("stated", "mean"))
    ratios = (np.log(10) ** 2 * each["real"] / each["stated"]).groupby(["large", "test"]).mean()
    print(f"Real spread over rel_se:\n{np.sqrt(ratios).unstack().round(2)}")
    return table


if __name__ == "__main__":
    parts = {part.__name__: part for part in (pvalues, workflow, worst_case, errors)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), metavar="PART", help=", ".join(parts))
    chosen = [parts[name] for name in parser.parse_args().parts]
    for size in (1, 7, 20):  # compiles the kernels
        run_tests(np.linspace(size / 2, size, 20), 0.5 ** np.abs(np.subtract.outer(*[np.arange(20) / 10] * 2)), 0)
    data = simulate()
    for part in chosen:
        part(*data)
