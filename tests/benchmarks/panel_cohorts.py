"""Genes split into a study and an LD panel, for the benchmarks of the summary-statistics route."""

from itertools import cycle, islice

import common
import numpy as np

from diggof.paper.cohorts.coalescent import european_region
from support.gwas import default_matching

WINDOW = 25_000
SIMULATED_STUDY, SIMULATED_SPARE = 10_000, 2000


def array_genes(rng):
    """The genes of kg_eur with two or more SNPs, in random order."""
    genes = common.kg_eur_genes()
    return (_halves(genes[gene], rng) for gene in cycle(rng.permutation(len(genes))))


def sequence_windows(rng):
    """The whole windows of ibd_regions, over and over with the people split anew."""
    windows = []
    for region in ("NOD2", "IL23R"):
        variants, calls = common.read_calls(common.data(f"ibd_regions/{region}.bed"))
        window = ((variants["pos"] - variants["pos"].min()) // WINDOW).to_numpy()
        windows += [calls[window == number] for number in range(window.max())]
    return (_halves(calls, rng) for calls in cycle(windows))


def simulated_windows(rng):
    """Coalescent sequence, where the study can be far larger than the panel."""
    while True:
        haplotypes = european_region(2 * (SIMULATED_STUDY + SIMULATED_SPARE), WINDOW, rng)
        calls = haplotypes[:, ::2].astype(np.int8) + haplotypes[:, 1::2]
        yield calls[:, :SIMULATED_STUDY], calls[:, SIMULATED_STUDY:]


COHORTS = {"array": array_genes, "sequence": sequence_windows, "simulated": simulated_windows}


def add_arguments(parser):
    parser.add_argument("cohort", choices=COHORTS)
    parser.add_argument("--genes", type=int, default=100)
    parser.add_argument("--panels", type=int, nargs="+", default=[50, 100, 190], help="people")
    parser.add_argument("--min-panel-mac", type=int, default=default_matching()["min_panel_mac"])


def correlations(options):
    """For each gene and panel size: that size, and the study's and the panel's LD after the filters."""
    for study, others in islice(COHORTS[options.cohort](np.random.default_rng(0)), options.genes):
        in_study = _mac(study) >= default_matching()["min_study_mac"]
        for size in options.panels:
            panel = others[:, :size]
            kept = in_study & (_mac(panel) >= options.min_panel_mac)
            if kept.sum() > 1:
                yield panel.shape[1], np.corrcoef(study[kept]), np.corrcoef(panel[kept])


def _halves(calls, rng):
    return np.array_split(calls[:, rng.permutation(calls.shape[1])], 2, axis=1)[::-1]


def _mac(calls):
    count = calls.sum(axis=1)
    return np.minimum(count, 2 * calls.shape[1] - count)
