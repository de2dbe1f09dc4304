"""A made-up results folder, for testing the plots and the page without running the workflow."""

import json

import numpy as np
import pandas as pd
from scipy import stats

from diggof.config.load import resolve, tests_by_method
from diggof.findings.loci import COLUMNS, Loci, save_loci
from diggof.io.tables.tsv import write_table
from diggof.names import lead_test, trait_folders
from diggof.report.figures.manhattan import manhattan_figure
from diggof.report.figures.qq import qq_figure
from diggof.report.figures.style import save_figure
from diggof.report.genes import read_genes
from diggof.report.page import write_report
from diggof.report.run import RunFiles
from diggof.results.run_record import run_record, trait_entry
from diggof.scores.top_genes import GeneDetail, save_details
from diggof.settings import Config, freeze

N_PEOPLE, N_MARKERS = 200, 8
VERSIONS = {"diggof": "1.2.3", "python": "3.11.0", "snakemake": "9.27.0", "numpy": "2.0.0"}


def gene_table(n, hits=(), names=(), tests=("hc", "bj", "diggof"), others=(), untested=0, seed=0):
    """genes.tsv with null p-values. Genes chosen at random get the −log10 p in `hits`, and the `names`."""
    rng = np.random.default_rng(seed)
    chrom = np.sort(rng.choice(23, n, p=np.linspace(4, 1, 23) / 57.5)) + 1
    start = (rng.random(n) * 2.5e8 * (1 - chrom / 28)).astype(int) + 1
    start = start[np.lexsort([start, chrom])]
    table = pd.DataFrame(
        {
            "gene": [f"GENE{number}" for number in range(n)],
            "chrom": np.where(chrom == 23, "X", chrom.astype(str)),
            "start": start,
            "end": start + rng.integers(5_000, 90_000, n),
            "n_variants": N_MARKERS + 1,
            "n_tested": N_MARKERS,
            "top_variant": [f"rs{number}" for number in rng.integers(1e8, size=n)],
            "status": "ok",
        }
    )
    chosen = rng.permutation(n)
    table.loc[chosen[: len(names)], "gene"] = list(names)
    empty = chosen[n - untested :]
    table.loc[empty, ["status", "top_variant", "n_tested"]] = "no variant in the gene", "NA", 0
    for suffix in [*tests, *(f"{test}_{method}" for method in others for test in tests)]:
        heights = -np.log10(rng.uniform(0.06 / n, 1, n))
        heights[chosen[: len(hits)]] = np.multiply(hits, 1 if suffix == lead_test(tests) else 0.9)
        heights[empty] = np.nan
        p = np.maximum(10.0**-heights, 5e-324)
        table[f"p_{suffix}"], table[f"mlog10p_{suffix}"] = p, heights
        if suffix in tests:
            table[f"rel_se_{suffix}"] = rng.uniform(0.01, 0.1, n) + 0 * p
            table[f"q_{suffix}"] = pd.Series(stats.false_discovery_control(np.nan_to_num(p, nan=1))) + 0 * p
    return table.assign(diggof_member="hc[1:4]", note=None)


def make_results(folder, tables, *, sumstats=False, top=1, warnings=(), **settings):
    """Write what the report reads, from a `gene_table` for each trait, with the details of `top` genes."""
    if sumstats:
        raw = {"sumstats": dict.fromkeys(tables, "gwas.tsv"), "ld_panel": "panel.bed"}
    else:
        raw = {"genotypes": "cohort.bed", "samples": "samples.tsv", "traits": list(tables)}
    config = resolve({**raw, "genes": "genes.bed", **settings}, folder)
    tests, entries = list(next(iter(tests_by_method(config).values()))), {}
    _write_qc(folder / "qc", config.pcs)
    for name, trait in trait_folders(tables).items():
        _write_trait(folder / name, tables[trait], lead_test(tests), top)
        model = {"kind": "sumstats" if sumstats else "binary", "n_people": 190, "n_cases": 80}
        model |= {"n_controls": 110, "covariates": [], "dropped": {} if sumstats else {"no trait value": 7}}
        entries[trait] = trait_entry(name, model, folder / name / "genes.tsv", tests, config)
    inputs = [{"path": str(folder / "genes.bed"), "bytes": 1234, "sha256": "0f" * 32}]
    notes = [{"level": "warning", "text": text} for text in warnings]
    (folder / "run.json").write_text(json.dumps(run_record(config, VERSIONS, inputs, notes, entries)))
    return run_files(folder)


def run_files(folder):
    """The files of a results folder, made up or real."""
    record = json.loads((folder / "run.json").read_text())
    sumstats = bool(record["config"]["sumstats"])

    def each(pattern):
        return [folder / pattern.format(entry["folder"]) for entry in record["traits"].values()]

    return RunFiles(
        run=folder / "run.json",
        samples=folder / "qc/samples.tsv",
        variants=folder / "qc/variants.tsv.gz",
        pcs=None if sumstats else folder / "qc/pcs.tsv",
        genes=each("{}/genes.tsv"),
        models=[] if sumstats else each("{}/model.tsv"),
        details=each("work/traits/{}/details.npz"),
        loci=each("work/traits/{}/loci.npz"),
        pathways=each("{}/pathways.tsv") if record["config"]["pathways"] else [],
        qq=each("{}/qq.png"),
        manhattan=each("{}/manhattan.png"),
        scored=each("{}/variants.tsv.gz"),
        members=each("{}/members.tsv.gz"),
        matching=each("{}/matching.tsv.gz") if sumstats else [],
    )


def render(files):
    """Do the three steps of plots and page, and return the page's path."""
    record, folder = json.loads(files.run.read_text()), files.run.parent
    config = freeze(Config, record["config"])
    for (trait, entry), genes, *pngs in zip(
        record["traits"].items(), files.genes, files.qq, files.manhattan, strict=True
    ):
        results = read_genes(genes, trait, entry["tests"], entry["methods"], config.alpha, config.simulated)
        for draw, png in zip((qq_figure, manhattan_figure), pngs, strict=True):
            save_figure(draw(results), png, png.with_suffix(".pdf"))
    write_report(files, folder / "report.html", folder / "figures")
    return folder / "report.html"


def _write_qc(folder, n_pcs):
    folder.mkdir(parents=True)
    people = pd.DataFrame({"IID": [f"P{i}" for i in range(N_PEOPLE)], "status": "ok", "flags": None})
    people.loc[:2, "status"], people.loc[3:4, "flags"] = "too many missing calls", "related"
    write_table(people, folder / "samples.tsv")
    statuses = ["ok"] * 950 + ["too many missing calls"] * 38 + ["fails Hardy-Weinberg"] * 12
    write_table(pd.DataFrame({"status": statuses}), folder / "variants.tsv.gz")
    scores = np.random.default_rng(0).normal(0, 0.07, (n_pcs, N_PEOPLE))
    pcs = people[["IID"]].assign(**{f"PC{k}": score for k, score in enumerate(scores, 1)})
    write_table(pcs[3:], folder / "pcs.tsv")


def _made_up_loci(genes, lead):
    """A locus for each significant gene."""
    hits = genes[genes[f"p_{lead}"] < 0.05 / max((genes["status"] == "ok").sum(), 1)]
    if hits.empty:
        return Loci.empty()
    hits = hits.assign(locus=np.arange(len(hits)) + 1, p=hits[f"p_{lead}"], mlog10p=hits[f"mlog10p_{lead}"])
    table = hits.assign(lead_variant=hits["top_variant"], lead_gene=hits["gene"], genes=hits["gene"], n_genes=1)
    table = table.assign(lead_pos=hits["start"], lead_mlog10p=hits["mlog10p"], independent_genes="")
    rows = hits[["gene", "locus"]].assign(number=hits.index, name=hits["gene"], withheld="")
    points = hits[["locus", "mlog10p"]].assign(id=hits["top_variant"], pos=hits["start"], r2=1.0)
    return Loci(table[list(COLUMNS)], rows.assign(p_conditional=0.1, mlog10p_conditional=1.0), points)


def _write_trait(folder, genes, lead, top):
    work = folder.parent / "work/traits" / folder.name
    work.mkdir(parents=True)
    folder.mkdir()
    loci = _made_up_loci(genes, lead)
    save_loci(work / "loci.npz", loci)
    write_table(loci.added_to(genes), folder / "genes.tsv")
    write_table(pd.DataFrame({"term": ["intercept"], "estimate": -0.3, "se": 0.15}), folder / "model.tsv")
    write_table(pd.DataFrame({"status": ["ok"] * 90 + ["not in the panel"] * 10}), folder / "matching.tsv.gz")
    corr = 0.6 ** np.abs(np.subtract.outer(*[np.arange(N_MARKERS)] * 2))
    details = []
    for row in genes.dropna(subset=f"mlog10p_{lead}").nlargest(top, f"mlog10p_{lead}").to_dict("records"):
        pos = np.linspace(row["start"], row["end"], N_MARKERS).astype(int)
        ids = [row["top_variant"] if place == 2 else f"rs{place}" for place in range(N_MARKERS)]
        z = corr[2] * np.sqrt(2 * np.log(10) * row[f"mlog10p_{lead}"])
        details.append(GeneDetail(row["gene"], ids, pos, z, corr))
    save_details(work / "details.npz", details)
    rows = [(d.gene, name, pos) for d in details for name, pos in zip(d.ids, d.pos, strict=True)]
    members = pd.DataFrame(rows, columns=["gene", "id", "pos"])
    members = members.assign(chrom="1", effect_allele="A", other_allele="G", freq=0.25, status="tested")
    write_table(members, folder / "members.tsv.gz")
    write_table(members, folder / "variants.tsv.gz")
