"""Time and memory of whole runs on simulated cohorts, on two cores, beside plink2 and SetTest where installed."""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

import common  # isort: skip
import cohorts
import exomes
import numpy as np
import settest

from diggof.terminal.launch import run_snakemake
from support.workflow import diggof, run, table, write_config

UP_TO_LD = ["import_genotypes", "run_qc", "fit_null", "group_variants", "compute_scores", "estimate_ld"]


def timed_run(title, folder, **settings):
    """Run the workflow, print what it took, and return the usage of its steps."""
    cpu, start = common.children_cpu(), time.perf_counter()
    outcome = diggof("run", write_config(folder, **settings), "--cores", "2", timeout=None)
    assert outcome.code == 0, outcome.screen
    results = folder / "results"
    steps = common.step_usage(results).join(common.step_requests(results))
    wall, cpu = time.perf_counter() - start, common.children_cpu() - cpu
    print(f"\n{title}: {wall:.0f} s, {cpu:.0f} s of CPU, {steps['mb'].max():.0f} MB in the largest job")
    print(steps.round(1).to_string(), flush=True)
    return steps


def scores(folder):
    cohorts.write_unlinked(folder, 20_000, 100_000)
    own = timed_run("20,000 people, 100,000 variants", folder, **cohorts.SETTINGS, pcs=0)["cpu_s"][UP_TO_LD].sum()
    print(f"From import to LD: {own:.0f} s of CPU")
    if shutil.which("plink2"):
        peer = common.plink_cpu(folder, "y", cohorts.COVARIATES)
        print(f"plink2 --glm: {peer:.0f} s of CPU; ratio {own / peer:.2f}")


def crohn(folder):
    run_snakemake(
        write_config(folder, study="crohn", quick=False, seed=0), ["--quiet", "all"], "rules/paper_stand_in.smk"
    )
    files = {"genotypes": ".bed", "samples": "_samples.tsv", "genes": "_genes.bed"}
    paths = {key: folder / f"data/simulated_crohn{ending}" for key, ending in files.items()}
    timed_run("The Crohn's stand-in with default settings", folder / "run", **paths, traits=["crohn"])
    if settest.installed():
        rng, (variants, calls) = np.random.default_rng(0), common.read_calls(paths["genotypes"])
        genes = table(folder / "run/results/crohn/genes.tsv").query("n_tested > 1").sort_values("n_tested")
        sample = genes.iloc[((np.arange(60) + 0.5) * len(genes) / 60).astype(int)].itertuples()
        rows = [(variants["chrom"] == gene.chrom) & variants["pos"].between(gene.start, gene.end) for gene in sample]
        seconds = settest.cpu_seconds([common.null_gene(np.nan_to_num(calls[own]), rng) for own in rows]).sum()
        print(f"SetTest on 60 of its genes, spread over their sizes: {seconds:.0f} s of CPU")


def biobank(folder, sizes=(50_000, 500_000)):
    """A binary trait with ten covariates and ten PCs, on 20,000 exome variants and 5,000 common ones."""
    used = {}
    for people in sizes:
        (own := folder / str(people)).mkdir()
        exomes.write_exomes(own, people, 200, cohorts.unlinked_rows(people, 5000, np.random.default_rng(0), 0.06))
        settings = exomes.SETTINGS | {"traits": ["y"], "pcs": 10}
        used[people] = timed_run(f"{people:,} people, 25,000 variants", own, **settings)["cpu_s"]
        (own / "c.bed").unlink()
    small, large = used[sizes[0]], used[sizes[-1]]
    print(f"The steps' CPU time grew {large.sum() / small.sum():.1f} times.")
    rest = small.index.drop("run_qc")  # whose search for relatives compares all pairs only in the smaller cohort
    print(f"Without run_qc it grew {large[rest].sum() / small[rest].sum():.1f} times.")


def kinship(folder):
    cohorts.write_unlinked(folder, 100_000, 20_000)
    steps = common.step_usage(run(folder, "qc/samples.tsv", **cohorts.SETTINGS))
    print(f"\nQC with the search for relatives, 100,000 people and 20,000 variants:\n{steps.loc[['run_qc']]}")


def large_gene(folder):
    for effect in (0, 0.2):
        (own := folder / f"effect{effect}").mkdir()
        cohorts.write_one_gene(own, 3000, 10_000, effect)
        timed_run("One gene of 10,000 variants in 3,000 people", own, **cohorts.SETTINGS, pcs=0)
        print(table(own / "results/y/genes.tsv")[["n_tested", "p_hc", "p_bj", "p_diggof"]].to_string(index=False))


PARTS = {part.__name__: part for part in (scores, crohn, biobank, kinship, large_gene)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=f"any of {', '.join(PARTS)}; by default all")
    for name in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch))
