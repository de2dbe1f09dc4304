"""CPU time of the p-values on one thread, beside SetTest where R has it."""

import argparse
import time
from itertools import product

import common
import numpy as np
import settest

import diggof
from diggof.engine.arguments import checked_null, checked_test
from diggof.engine.evaluate import Inputs, evaluate
from diggof.engine.prepared import Prepared
from support.references import null_scores

TESTS = ["hc", "bj", "diggof"]


def cpu_seconds(genes, tests=TESTS, **options):
    start = time.process_time()
    for seed, (z, corr) in enumerate(genes):
        diggof.set_tests(z, corr, tests, seed=seed, **options)
    return (time.process_time() - start) / len(genes)


def with_signal(z, corr, log10_p, causal=1):
    """The gene with evenly spaced causal variants, just strong enough for about this digGOF p-value."""
    rows = corr[((np.arange(causal) + 0.5) * len(z) / causal).astype(int)]
    mean, low, high = np.where(rows @ rows[0] < 0, -1, 1) @ rows / np.sqrt(causal), 0.0, 30.0
    for _ in range(10):
        middle = (low + high) / 2
        found = diggof.set_test(z + middle * mean, corr, precision=0.3).log10_pvalue
        low, high = (middle, high) if found > log10_p else (low, middle)
    return z + high * mean, corr


def ten_traits(genes, rng):
    """CPU seconds for each gene and trait, when ten null traits share the gene's LD."""
    scores, specs = [null_scores(corr, 10, rng) for _, corr in genes], [checked_test(test) for test in TESTS]
    start = time.process_time()
    for seed, ((_, corr), traits) in enumerate(zip(genes, scores, strict=True)):
        prepared = Prepared(checked_null(corr, seed=seed))
        for z in traits:
            evaluate(Inputs(z), prepared, specs)
    return (time.process_time() - start) / (10 * len(genes))


def report(label, own, peer):
    beside = f"; SetTest {peer:.2f} s, {peer / own:,.0f} times as long" if peer else ""
    print(f"{label}: {1000 * own:.2f} ms{beside}", flush=True)


def main(n_peer_genes):
    rng, calls, has_peer = np.random.default_rng(0), common.kg_eur_genes(), settest.installed()
    genes = [common.null_gene(gene, rng) for gene in calls]
    large = [common.null_gene(gene[:50], rng) for gene in calls if len(gene) >= 50][:5]
    cpu_seconds([with_signal(*genes[0], -20)])  # compiles the kernels
    own = cpu_seconds(genes)
    # The sample of genes is spread evenly over their sizes.
    by_size = sorted(genes, key=lambda gene: len(gene[0]))
    sample = [by_size[int((k + 0.5) * len(genes) / n_peer_genes)] for k in range(n_peer_genes)]
    peer = settest.cpu_seconds(sample).sum(axis=1).mean() if has_peer else None
    report(f"HC, BJ and digGOF, per null gene ({len(genes):,} genes; SetTest on {n_peer_genes})", own, peer)
    thirty = [common.null_gene(gene[:30], rng) for gene in calls if len(gene) >= 30][:300]
    report("30 null variants, one trait", cpu_seconds(thirty), None)
    report("30 null variants, each of ten traits", ten_traits(thirty, rng), None)
    peer = settest.cpu_seconds(large)[:, 1].mean() if has_peer else None
    for log10_p, causal in product((-6, -50), (1, 20)):
        strong = [with_signal(*gene, log10_p, causal) for gene in large]
        report(f"50 variants, {causal} causal, p = 1e{log10_p} (SetTest: null digGOF)", cpu_seconds(strong), peer)
    twenty = [common.null_gene(gene[:20], rng) for gene in calls if len(gene) >= 20][:50]
    for method in ("independent", "ecc", "moments", "wam", "loess"):
        cpu_seconds(twenty[:1], method=method)
        for test in TESTS:
            report(f"{method}, {test}, 20 variants", cpu_seconds(twenty, [test], method=method), None)
    if not has_peer:
        print("R has no SetTest installed, so there is no baseline.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-genes", type=int, default=60)
    main(parser.parse_args().peer_genes)
