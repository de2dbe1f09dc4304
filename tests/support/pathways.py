"""Simulated polygenic traits on real LD, and sets of genes that have nothing to do with them."""

import numpy as np
import pandas as pd
from scipy import special

from diggof.findings.gene_ld import gene_ld
from diggof.findings.loci import join_loci
from diggof.findings.pathway_files import Pathways, indicators
from diggof.findings.pathways import pathway_table
from diggof.io.genes.positions import read_genes
from support.filesets import open_store

WINDOW = 35_000
# Causal variants, and the mean chi-square that they give.
ARCHITECTURES = {"no effect": (1, 1.0), "many small": (2000, 1.5), "few large": (300, 1.3), "strong": (500, 2.0)}


def pathways_of(sets, names):
    """`sets` has the numbers of each pathway's genes, by its name."""
    owners = np.repeat(np.arange(len(sets)), [len(genes) for genes in sets.values()])
    listed = indicators(owners, np.concatenate(list(sets.values())), (len(sets), len(names)))
    every = np.arange(len(names))
    return Pathways(list(sets), listed, indicators(every, every, (len(names),) * 2), pd.Index(names))


def enrichment(sets, genes, ld, p):
    """pathways.tsv by pathway, from each gene's p-value. Genes are joined into loci by their middles."""
    genes = genes.assign(mlog10p=-np.log10(np.maximum(p, 1e-300)), locus=0)
    hits = genes[p < 0.05 / len(p)].sort_values("mlog10p", ascending=False)
    if len(hits):
        places = {"rank": pd.factorize(hits["chrom"])[0], "pos": (hits["start"] + hits["end"]) // 2}
        genes.loc[hits.index, "locus"] = join_loci(hits.assign(name=hits["gene"], marker=hits.index, **places))
    summary = {"chrom": "first", "start": "min", "end": "max", "gene": "first", "mlog10p": "max"}
    loci = genes.loc[hits.index].groupby("locus", as_index=False).agg(summary).rename(columns={"gene": "lead_gene"})
    return pathway_table(pathways_of(sets, genes["gene"]), genes, ld, loci, 0.05).set_index("pathway")


class ArrayGenome:
    """The genes of kg_eur with 35 kb windows. Z-scores are those of a large study with this LD."""

    def __init__(self, folder, data):
        store = open_store(folder, data / "kg_eur.bed")
        calls = store.read(np.arange(store.n_variants))
        common = calls.std(axis=1) > 0.15
        calls, variants = calls[common], store.variants[common]
        self.places = variants["chrom"].astype(int).to_numpy() * 10**9 + variants["pos"].to_numpy()
        self.units = calls - calls.mean(axis=1, keepdims=True)
        self.units /= np.linalg.norm(self.units, axis=1, keepdims=True)
        genes = read_genes(data / "genes.GRCh37.bed")
        chrom = genes["chrom"].astype(int).to_numpy()
        first = self.places.searchsorted(chrom * 10**9 + genes["start"] - WINDOW)
        sizes = self.places.searchsorted(chrom * 10**9 + genes["end"] + WINDOW) - first
        self.genes = genes.assign(size=sizes)[sizes > 0].reset_index(drop=True)
        self.members = [np.arange(start, start + size) for start, size in zip(first, sizes, strict=True) if size]
        middle = (self.genes["start"] + self.genes["end"]).to_numpy() / 2
        self.ld = gene_ld(self.members, chrom[sizes > 0], middle, calls.__getitem__)

    def means(self, causal, effects):
        """The expected z of every variant."""
        means = np.zeros(len(self.units))
        for variant, effect in zip(causal, effects, strict=True):
            near = slice(*self.places.searchsorted(self.places[variant] + np.array([-(10**6), 10**6])))
            means[near] += effect * (self.units[near] @ self.units[variant])
        return means

    def z(self, rng, architecture):
        n_causal, chi_square = ARCHITECTURES[architecture]
        means = self.means(rng.choice(len(self.units), n_causal), rng.normal(size=n_causal))
        # Fresh noise for each stretch, as a large study has no chance LD between distant variants.
        noise = [part @ rng.normal(size=part.shape[1]).astype(np.float32) for part in np.array_split(self.units, 24)]
        return means * np.sqrt((chi_square - 1) / np.mean(means**2)) + np.concatenate(noise)

    def quick_pvalues(self, z):
        """(genes, traits) from z (variants, traits). The better of a sum and Simes's test stands in for digGOF."""
        single, p = 2 * special.ndtr(-np.abs(z)), np.empty((len(self.members), z.shape[1]))
        for gene, rows in enumerate(self.members):
            n, spread = len(rows), np.square(self.units[rows] @ self.units[rows].T).sum()
            dense = special.chdtrc(n * n / spread, np.square(z[rows]).sum(axis=0) * n / spread)
            sparse = (np.sort(single[rows], axis=0) * n / np.arange(1, n + 1)[:, None]).min(axis=0)
            p[gene] = np.minimum(dense, sparse)
        return -np.expm1(1.4 * np.log1p(-np.minimum(p, 1 - 1e-9)))

    def null_sets(self, rng):
        """By kind and number."""
        n, largest = len(self.genes), np.argsort(-self.genes["size"].to_numpy(), kind="stable")
        kinds = {
            "random": [rng.choice(n, rng.integers(10, 150), replace=False) for _ in range(300)],
            "20 neighbours": [np.arange(start, start + 20) for start in range(rng.integers(20), n - 20, 20)],
            "40 of the largest 300": [rng.choice(largest[:300], 40, replace=False) for _ in range(100)],
            "the largest 10 to 400": [largest[:count] for count in (10, 25, 50, 100, 200, 400)],
        }
        return {f"{kind}:{number}": genes for kind, sets in kinds.items() for number, genes in enumerate(sets)}

    def null_results(self, rng, p):
        """The kind and p-value of each null set, for each column of gene p-values."""
        tables = [enrichment(self.null_sets(rng), self.genes, self.ld, column) for column in p.T]
        table = pd.concat(tables)
        return table[["p"]].assign(kind=table.index.str.split(":").str[0])


def over_nominal(results, level):
    return (results["p"] < level).groupby(results["kind"]).mean() / level
