"""The cost of the pathway step for 20,000 simulated genes of 100 variants, 1,000 people and 10,000 pathways."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import common  # noqa: F401
import numpy as np
import pandas as pd

from diggof.findings.loci import COLUMNS, Loci, save_loci
from diggof.findings.pathway_files import read_pathways
from diggof.io import npz
from diggof.io.tables.tsv import write_table
from diggof.results.trait_pathways import PathwayFiles, PathwayFinder
from diggof.sets.batches import save_groups
from diggof.sets.groups import Groups
from support.filesets import import_files, people_table, random_calls, variant_table, write_bed

GENES, PATHWAYS, PEOPLE, STEP, SIZE = 20_000, 10_000, 1000, 25, 100


def write_inputs(folder):
    """Calls repeat every 2,000 variants, which costs the step no less."""
    rng, n = np.random.default_rng(0), GENES * STEP + SIZE
    variants = variant_table(
        n, {"chrom": (np.arange(n) * 22 // n + 1).astype(str), "pos": np.arange(n) % 30_000 * 4000 + 1}
    )
    bed = write_bed(folder / "c", random_calls(2000, PEOPLE))
    bed.write_bytes(bed.read_bytes()[:3] + (bed.read_bytes()[3:] * (n // 2000 + 1))[: n * PEOPLE // 4])
    bim = variants.assign(cm=0)[["chrom", "id", "cm", "pos", "effect_allele", "other_allele"]]
    bim.to_csv(folder / "c.bim", sep="\t", header=False, index=False)
    import_files(folder, bed)
    first = variants.iloc[np.arange(GENES) * STEP].reset_index(drop=True)
    genes = pd.DataFrame({"gene": [f"G{k}" for k in range(GENES)], "chrom": first["chrom"], "start": first["pos"]})
    genes["end"] = genes["start"] + rng.integers(1000, 90_000, GENES)
    members = (np.arange(GENES)[:, None] * STEP + np.arange(SIZE)).ravel()
    save_groups(
        folder / "groups.npz",
        Groups(genes, np.arange(GENES + 1) * SIZE, members),
        variants.assign(haploid=False, status="ok"),
    )
    npz.save(folder / "qc.npz", people=people_table(PEOPLE).assign(status="ok"))
    genes[["chrom", "start", "end", "gene"]].to_csv(folder / "genes.bed", sep="\t", header=False, index=False)
    write_table(genes.assign(mlog10p_diggof=rng.exponential(0.6, GENES)), folder / "genes.tsv")
    hits = genes[::40].assign(
        locus=np.arange(GENES // 40) + 1, lead_gene=genes["gene"], name=genes["gene"], mlog10p=9.0
    )
    save_loci(folder / "loci.npz", Loci(hits[hits.columns.intersection(COLUMNS)], hits, Loci.empty().points))
    names = genes["gene"].to_numpy(object)
    with (folder / "sets.gmt").open("w") as file:
        for number, size in enumerate(np.geomspace(10, 1000, PATHWAYS).astype(int)):
            print(f"P{number}", "NA", *names[rng.choice(GENES, size, replace=False)], sep="\t", file=file)


def step(folder):
    pathways = read_pathways((str(folder / "sets.gmt"),), str(folder / "genes.bed"), None)
    finder = PathwayFinder(pathways, [str(folder / "c.bed.0.npz")], str(folder / "qc.npz"), "mlog10p_diggof", 0.05)
    files = PathwayFiles("y", *(str(folder / name) for name in ("groups.npz", "loci.npz", "genes.tsv")))
    seconds = []
    for _ in range(2):
        write_table(finder.table(files), folder / "pathways.tsv")
        seconds.append(time.process_time())
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{seconds[0]:.0f} s of CPU, {seconds[1] - seconds[0]:.0f} s for each further trait, {megabytes:.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:]:
        step(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as name:
            write_inputs(Path(name))
            subprocess.run([sys.executable, __file__, name], check=True)
