"""Loci and pathways in whole runs."""

import json

import numpy as np
import pandas as pd
import pytest

from diggof.findings.loci import Withheld
from support import forked
from support.filesets import people_table, random_calls, write_bed
from support.loci import COHORT, SETTINGS, write_gwas, write_locus
from support.small import write_small
from support.workflow import table

pytestmark = pytest.mark.slow


def hits(results, trait):
    return table(results / trait / "genes.tsv").dropna(subset="locus").set_index("gene")


def threshold(results, trait):
    return json.loads((results / "run.json").read_text())["traits"][trait]["threshold"]


@pytest.fixture(scope="module")
def planted(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("locus")
    truth = write_locus(folder, shared)
    return forked.run(folder, **SETTINGS, **COHORT, traits=["one", "two", "sick"]), *truth


def check_signals(results, gene):
    two, (locus,) = hits(results, "two"), table(results / "two/loci.tsv").itertuples()
    assert len(two) > 5
    assert locus.genes.split(",") == two.sort_values("p_diggof", kind="stable").index.tolist()
    assert two.index[two["p_conditional"] < threshold(results, "two")].tolist() == [gene]
    assert locus.independent_genes == gene
    one = hits(results, "one")["p_conditional"]
    assert len(one) == one.count() > 5
    assert one.min() > threshold(results, "one")


def test_the_second_signal_stays_and_genes_that_tag_the_lead_do_not(planted):
    results, _, _, gene = planted
    check_signals(results, gene)


def test_conditional_p_values_are_those_of_a_rerun_under_condition_on(planted):
    results, *_ = planted
    by_lead = {}
    for trait in ("one", "two", "sick"):
        by_lead.setdefault(table(results / trait / "loci.tsv")["lead_variant"].item(), []).append(trait)
    for lead, traits in by_lead.items():
        forked.run(results.parent, **SETTINGS, **COHORT, traits=traits, condition_on=[lead], output=lead)
        for trait in traits:
            found, rerun = hits(results, trait), table(results.parent / lead / trait / "genes.tsv").set_index("gene")
            expected = rerun["mlog10p_diggof"][found.index].fillna(0)
            assert found["mlog10p_conditional"].tolist() == pytest.approx(expected.tolist(), rel=0.03, abs=0.03)


def test_summary_statistics_tell_the_same_or_say_why_not(planted):
    results, _, _, gene = planted
    folder, z = results.parent, table(results / "one/variants.tsv.gz")["z"].dropna()
    studies = {"one": {}, "two": {}, "strong": {"beta": 2 * z}, "few": {"n": 150}}
    for name, changes in studies.items():
        write_gwas(results / ("two" if name == "two" else "one") / "variants.tsv.gz", folder / f"{name}.tsv", **changes)
    forked.run(folder, **SETTINGS, sumstats={name: f"{name}.tsv" for name in studies}, ld_panel="c.bed", output="gwas")
    check_signals(folder / "gwas", gene)
    for name, reason in {"strong": Withheld.SMALL_PANEL, "few": Withheld.LARGE_EFFECT}.items():
        found = hits(folder / "gwas", name)
        assert found["p_conditional"].isna().tolist() == [reason.note in note for note in found["note"]] != []
        assert found["p_conditional"].count() == 0


@pytest.mark.long
def test_heart_rate_has_its_two_known_loci_and_runs_with_reactome(shared, tmp_path):
    data = shared / "data"
    results = forked.run(
        tmp_path,
        sumstats={"rate": data / "heart_rate/gwas.tsv.gz"},
        ld_panel=data / "heart_rate/panel.bed",
        genes=data / "gene_tables/NCBI37.3.gene.loc",
        pathways=data / "gene_sets/reactome.gmt.gz",
        window_kb=10,
        build="GRCh37",
    )
    loci = table(results / "rate/loci.tsv").set_index("lead_gene")
    assert loci.index[loci["p"] < 1e-8].tolist() == ["MYH6", "KIAA1755"]
    assert (loci["lead_variant"]["MYH6"], loci["n_genes"]["MYH6"]) == ("rs365990", 5)
    assert hits(results, "rate")["note"].str.contains(Withheld.UNSIGNED).all()
    pathways = table(results / "rate/pathways.tsv")
    assert (len(pathways), pathways["p"].count()) == (2504, (pathways["status"] == "ok").sum())
    assert pathways["q"].min() > 0.05


def test_masks_and_sets_with_no_position(tmp_path):
    """G0 and G1 share a variant that has no position. G2 has its signal in rare variants."""
    rng, n = np.random.default_rng(0), 600
    calls = np.vstack([random_calls(120, n), rng.permuted(np.tile(np.arange(n) < 5, (6, 1)), axis=1)])
    write_bed(tmp_path / "c", calls, {"chrom": ["0"] * 4 + ["1"] * 122, "pos": [0] * 4 + list(range(1, 123))})
    y = 0.6 * calls[0] + 2 * calls[120:].max(axis=0) + rng.normal(size=n)
    people_table(n).assign(y=y).to_csv(tmp_path / "people.csv", index=False)
    members = [(k // 2, k) for k in range(120)] + [(1, 0)] + [(2, k) for k in range(120, 126)]
    (tmp_path / "sets.txt").write_text("".join(f"G{gene} rs{variant + 1}\n" for gene, variant in members))
    (tmp_path / "p.gmt").write_text("some\tx\t" + "\t".join(f"g{k}" for k in range(2, 22)) + "\nnone\tx\tZ\n")
    settings = {"genotypes": "c.bed", "samples": "people.csv", "traits": ["y"], "pcs": 0, "sets": "sets.txt"}
    masks = {"all": {"max_maf": 0.5}, "rare": {"max_maf": 0.01}}
    results = forked.run(tmp_path, **settings, masks=masks, pathways="p.gmt", tests=["skat"], batches=1, report=True)
    loci = table(results / "y/loci.tsv")
    assert loci[["lead_variant", "lead_gene", "n_genes"]].to_numpy().tolist() == [
        ["collapsed", "G2", 1],
        ["rs1", "G0", 2],
    ]
    found = hits(results, "y")
    assert found["locus"].to_dict() == {"G0.all": 2, "G1.all": 2, "G2.all": 1, "G2.rare": 1}
    assert found["p_conditional"].min() > 0.01
    assert found["p_conditional"]["G2.rare"] == 1
    pathways = pd.read_csv(results / "y/pathways.tsv", sep="\t")
    assert pathways[["pathway", "n_genes", "n_tested"]].to_numpy().tolist() == [["some", 20, 20], ["none", 1, 0]]
    assert pathways["top_genes"][0].startswith("G2,")
    assert "It has no position" in (results / "report.html").read_text()


def test_check_finds_a_wrong_pathway_file(tmp_path):
    (tmp_path / "p.gmt").write_text("repair\tx\t7157\t672\n")
    outcome = forked.command("check", write_small(tmp_path, pathways="p.gmt"))
    assert outcome.code == 1
    assert '"7157", "672". genes.bed has "A", "B", "C"' in " ".join(outcome.screen.split())


def test_rare_variants_on_x_under_the_omnibus_on_both_routes(tmp_path):
    """B tags the uncommon variant of A, which has missing calls. C has a signal of its own, in rare variants."""
    rng, n = np.random.default_rng(0), 3000
    male = np.arange(n) % 2 == 1
    calls = rng.binomial(2, np.tile([0.03, 0.3, 0.008, 0.008], 3)[:, None], (12, n)).astype(float)
    calls[4] = np.where(rng.random(n) < 0.8, calls[0], 0)
    calls[:, male] = 2 * (calls[:, male] > 0)
    risk = 0.8 * calls[0] + 0.8 * calls[10:].sum(axis=0)
    calls[0, :50] = np.nan
    write_bed(tmp_path / "c", calls, {"chrom": "X", "pos": 50_000_001 + 1000 * np.arange(12)}, {"sex": 2 - male})
    traits = {"y": risk + rng.normal(size=n), "t": rng.exponential(np.exp(-1.3 * risk)), "died": rng.random(n) < 0.9}
    people_table(n).assign(**traits).to_csv(tmp_path / "people.csv", index=False)
    spans = (f"X\t{50_000_000 + 4000 * k}\t{50_004_000 + 4000 * k}\t{name}\n" for k, name in enumerate("ABC"))
    (tmp_path / "genes.bed").write_text("".join(spans))
    common = SETTINGS | {"window_kb": 0, "tests": ["omnibus"], "weights": "beta", "alpha": 1e-4}
    specs = {"y": {}, "life": {"type": "survival", "time": "t", "event": "died"}}
    results = forked.run(tmp_path, **common, genotypes="c.bed", samples="people.csv", pcs=0, traits=specs)
    write_gwas(results / "y/variants.tsv.gz", tmp_path / "y.tsv")
    forked.run(tmp_path, **common, sumstats={"y": "y.tsv"}, ld_panel="c.bed", output="gwas")
    for folder in (results / "y", results / "life", tmp_path / "gwas/y"):
        (locus,) = table(folder / "loci.tsv").itertuples()
        assert (locus.lead_variant, locus.n_genes, locus.independent_genes) == ("rs1", 3, "C")
