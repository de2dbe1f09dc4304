import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from diggof.findings.gene_ld import Block, GeneLD
from diggof.findings.pathways import PathwayStatus, pathway_table
from support.pathways import ArrayGenome, enrichment, over_nominal, pathways_of

N = 600
NO_LOCI = pd.DataFrame(columns=["locus", "chrom", "start", "end", "lead_gene", "mlog10p"])


def independent_genes(n=N):
    """On six chromosomes, 300 kb apart."""
    start = 300_000 * (np.arange(n) % 100) + 1
    genes = pd.DataFrame({"gene": [f"G{k}" for k in range(n)], "chrom": (np.arange(n) // 100 + 1).astype(str)})
    blocks = [
        Block(own, np.eye(len(own), dtype=np.float32), 1.0 * start[own])
        for own in genes.groupby("chrom").indices.values()
    ]
    sizes = np.random.default_rng(0).integers(1, 50, n)
    return genes.assign(start=start, end=start + 1000 * sizes, size=sizes), GeneLD(blocks, np.zeros(n))


def null_p(seed=1):
    return np.random.default_rng(seed).random(N)


def test_a_planted_pathway_is_found_and_grouped_with_those_that_share_its_genes():
    p, first, second = null_p(), np.arange(0, N, 20), np.arange(7, N, 20)
    p[first], p[second] = p[first] ** 8 / 100, p[second] ** 4 / 20
    sets = {"null": np.arange(3, N, 20), "part": first[:20], "first": first, "second": second}
    table = enrichment(sets, *independent_genes(), p)
    assert table["group"].fillna("").to_dict() == {"first": "first", "part": "first", "second": "second", "null": ""}
    assert table.index[0] == "first"
    assert table["top_genes"]["first"] == ",".join(f"G{k}" for k in first[np.argsort(p[first])[:5]])
    assert table["p"].tolist() == pytest.approx(stats.t.sf(table["beta"] / table["se"], N - 7), rel=0.3)
    assert table["q"].tolist() == pytest.approx(stats.false_discovery_control(table["p"]))


@pytest.mark.parametrize(
    ("locus", "heights", "name"), [(np.arange(210, 222), 80, "G210"), (np.arange(585, 600), 3.5, "MHC")]
)
def test_one_huge_locus_or_the_mhc_makes_no_pathway_significant(locus, heights, name):
    p = null_p()
    p[locus] = 10.0**-heights
    table = enrichment({"alone": locus, "mixed": np.append(locus, np.arange(3, 200, 20))}, *independent_genes(), p)
    assert table["p"].min() > 0.05
    assert table["bounded_locus"].tolist() == [name] * 2


def test_large_genes_are_compared_with_their_like():
    genes, ld = independent_genes()
    p = special.ndtr(special.ndtri(null_p()) - genes["size"].to_numpy() / 25)
    largest = genes["size"].nlargest(60).index.to_numpy()
    assert stats.ranksums(p[largest], p).pvalue < 1e-6
    assert enrichment({"largest": largest}, genes, ld, p)["p"].item() > 0.05


def test_every_set_has_a_row_and_a_status():
    genes, ld = independent_genes()
    sets = {"fine": [1, 2, 599], "untested": [599], "one": [1, 599], "all": np.arange(N), "empty": np.empty(0, int)}
    pathways, genes = pathways_of(sets, genes["gene"]), genes.assign(mlog10p=null_p(), locus=0)

    def table(n):
        return pathway_table(pathways, genes[:n], ld.among(np.arange(n)), NO_LOCI, 0.05).set_index("pathway")

    assert table(500)["status"].to_dict() == {
        "fine": "ok",
        "untested": PathwayStatus.UNTESTED,
        "one": PathwayStatus.TOO_SMALL,
        "all": PathwayStatus.NO_CONTRAST,
        "empty": PathwayStatus.UNKNOWN,
    }
    assert table(500).loc["fine", ["n_genes", "n_tested"]].tolist() == [3, 2]
    assert table(500)["p"].count() == 1
    assert table(20)["status"]["fine"] == PathwayStatus.SMALL_RUN
    assert table(0)["status"]["fine"] == PathwayStatus.UNTESTED


def test_genes_with_one_p_value_show_no_enrichment():
    assert not enrichment({"some": np.arange(30)}, *independent_genes(), np.ones(N))["p"].item() < 0.4


@pytest.mark.long
def test_polygenic_traits_on_real_ld(shared, tmp_path):
    rng, genome = np.random.default_rng(0), ArrayGenome(tmp_path, shared / "data/kg_eur")
    z = np.column_stack([genome.z(rng, name) for name in ("many small", "few large", "strong") for _ in range(8)])
    planted, centre = rng.choice(len(genome.genes), 40, replace=False), genome.members[2000][0]
    signals = genome.means([rng.choice(genome.members[gene]) for gene in planted], np.full(40, 3.5))
    p = genome.quick_pvalues(np.column_stack([z[:, 0] + signals + genome.means([centre], [40]), z]))
    ratios = over_nominal(genome.null_results(rng, p[:, 1:]), 0.05)
    assert ratios[["random", "20 neighbours", "40 of the largest 300"]].between(0.6, 1.4).all(), ratios
    locus = np.flatnonzero((p[:, 0] < 1e-9) & (np.abs(np.arange(len(p)) - 2000) < 40))
    sets = {"planted": planted, "locus": locus, "locus and others": np.append(locus, np.arange(50, 1900, 100))}
    found = enrichment(sets, genome.genes, genome.ld, p[:, 0])["p"]
    assert len(locus) > 2
    assert found["planted"] < 1e-6
    assert found[["locus", "locus and others"]].min() > 0.01
