"""Small simulated studies, under the file names that the manual uses. In each, the gene HIT causes the trait."""

import gzip

import numpy as np

from support.families import sibships
from support.filesets import people_table, random_calls, run_tool, variant_table, write_bed
from support.gwas import make_study, write_study

N_PEOPLE = 400
GENES = {"HIT": range(100, 110)} | {f"GENE{k}": range(100 * k, 100 * k + 10) for k in (2, 3, 7, 8)}
CAUSAL = 102


def _variants(n=1200):
    variants = variant_table(n, {"chrom": np.where(np.arange(n) < 600, "1", "2")})
    return variants.assign(pos=1_000_000 + 5000 * np.arange(n), id=variants["id"].replace("rs501", "rs2066844"))


def _write_cohort(folder, prefix, calls, effect):
    """The genotypes, genes.bed and samples.tsv. Returns the variants and the people."""
    rng, variants = np.random.default_rng(1), _variants(len(calls))
    people = people_table(N_PEOPLE, {"sex": rng.integers(1, 3, N_PEOPLE)})
    write_bed(folder / prefix, calls, variants, people)
    ldl = effect + rng.normal(size=N_PEOPLE)
    ill = 1 * (ldl > np.median(ldl))
    people = people.assign(age=rng.integers(30, 70, N_PEOPLE), batch=rng.integers(1, 4, N_PEOPLE), ldl=ldl)
    people = people.assign(
        disease=ill, crohn=ill, als=ill, **{f"PC{k}": rng.normal(size=N_PEOPLE) for k in range(1, 5)}
    )
    people.to_csv(folder / "samples.tsv", sep="\t", index=False)
    _write_lines(folder / "genes.bed", [(chrom, start - 1, end, gene) for gene, chrom, start, end in _spans()])
    return variants, people


def _spans():
    variants = _variants()
    return [(gene, variants["chrom"][rows[0]], *variants["pos"][[rows[0], rows[-1]]]) for gene, rows in GENES.items()]


def _write_lines(path, rows):
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))


def _write_predictions(folder, people, polygenic):
    names = [f"{fid}_{iid}" for fid, iid in zip(people["FID"], people["IID"], strict=True)]
    rows = [("FID_IID", *names), *((chrom, *polygenic.round(4)) for chrom in range(1, 24))]
    (folder / "step1_1.loco").write_text("".join(" ".join(map(str, row)) + " \n" for row in rows))
    (folder / "step1_pred.list").write_text("ldl step1_1.loco\n")


def unrelated(folder, prefix="cohort"):
    folder.mkdir(exist_ok=True)
    calls = random_calls(1200, N_PEOPLE)
    return calls, *_write_cohort(folder, prefix, calls, calls[CAUSAL])


def array(folder):
    _, _, people = unrelated(folder)
    for chrom in (1, 2):
        export = ["--chr", chrom, "--export", "bgen-1.2", "ref-first", "--out", folder / f"chr{chrom}"]
        run_tool("plink2", "--bfile", folder / "cohort", *export)
        (folder / f"chr{chrom}.sample").replace(folder / "cohort.sample")
    people[["IID", "crohn"]].to_csv(folder / "traits.tsv", sep="\t", index=False)
    people[["IID", "sex", "age", "batch"]].to_csv(folder / "covariates.csv", index=False)
    _write_lines(folder / "pathways.gmt", [("PATHWAY", "simulated", *list(GENES)[:3])])


def exome(folder):
    rng = np.random.default_rng(0)
    calls = np.zeros((1200, N_PEOPLE), int)
    rows = [row for rows in GENES.values() for row in rows]
    for row in rows:
        calls[row, rng.choice(N_PEOPLE, 7, replace=False)] = 1
    variants, people = _write_cohort(folder, "unused", calls, 3 * calls[GENES["HIT"]].sum(axis=0))
    people[["FID", "IID", "PC1", "PC2", "PC3", "PC4"]].to_csv(folder / "array.eigenvec", sep="\t", index=False)
    lines = [
        "##fileformat=VCFv4.2",
        '##INFO=<ID=CSQ,Number=.,Type=String,Description="From VEP. Format: Allele|Consequence|SYMBOL|CADD_PHRED">',
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        *(f'##FORMAT=<ID={key},Number=1,Type=Integer,Description="{key}">' for key in ("DP", "GQ")),
        "\t".join(["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *people["IID"]]),
    ]
    labels = ("stop_gained", "missense_variant", "frameshift_variant")
    for gene, rows in GENES.items():
        for row in rows:
            site = f"{variants['chrom'][row]}\t{variants['pos'][row]}\t.\tA\tG\t.\tPASS"
            cells = "\t".join(f"0/{call}:{rng.integers(9, 60)}:99" for call in calls[row])
            lines.append(f"{site}\tCSQ=G|{labels[row % 3]}|{gene}|25\tGT:DP:GQ\t{cells}")
    (folder / "exomes.vep.vcf.gz").write_bytes(gzip.compress("".join(f"{line}\n" for line in lines).encode()))


def families(folder):
    calls, family = sibships(1200, N_PEOPLE // 4, 4)
    shared = 0.6 * np.random.default_rng(2).normal(size=N_PEOPLE)[family]
    _, people = _write_cohort(folder, "cohort", calls, calls[CAUSAL] + shared)
    _write_predictions(folder, people, 0.8 * shared)


def gwas(folder, panel="reference"):
    calls, variants, people = unrelated(folder, panel)
    z = np.sqrt(N_PEOPLE) * np.array([np.corrcoef(row, people["ldl"])[0, 1] for row in calls])
    study = make_study(variants.assign(freq=calls.mean(axis=1) / 2), z)
    write_study(folder / "gwas.tsv.gz", study, "GWAS-SSF")


def other_tools(folder):
    gwas(folder, "g1000_eur")
    spans = _spans()
    _write_lines(folder / "NCBI37.3.gene.loc", [(900 + k, *span[1:], "+", span[0]) for k, span in enumerate(spans)])
    _write_lines(folder / "sets.txt", [("PATHWAY", 900, 901, 902)])
    _, variants, people = unrelated(folder)
    people[["FID", "IID", "ldl"]].to_csv(folder / "pheno.txt", sep=" ", index=False)
    people[["FID", "IID", "sex", "age", "PC1", "PC2"]].to_csv(folder / "covar.txt", sep=" ", index=False)
    _write_predictions(folder, people, np.random.default_rng(3).normal(0, 0.1, N_PEOPLE))
    ids = {gene: variants["id"][list(rows)] for gene, rows in GENES.items()}
    _write_lines(
        folder / "genes.setlist", [(gene, chrom, start, ",".join(ids[gene])) for gene, chrom, start, _ in spans]
    )
    _write_lines(folder / "genes.annotations", [(name, gene, "LoF") for gene in GENES for name in ids[gene]])
    _write_lines(folder / "genes.masks", [("M1", "LoF")])
