"""Write tests/reference/gemma_scores.tsv: GEMMA's score tests, with the GRM that diggof builds.

Run `python tests/tools/gemma_scores.py DATA`, where DATA holds hs_mice, with `gemma` on the path.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

sys.path.insert(0, str(Path(__file__).parents[1]))

from diggof.model.relationships import relationships
from support.families import gemma_cohort


def gemma(folder, cohort, left_out, rows):
    genotypes, grm, y, covariate = cohort
    people = np.flatnonzero(np.isfinite(y))
    np.savetxt(folder / "k.txt", relationships(grm, left_out, people).times(np.eye(len(people))), "%.8g")
    np.savetxt(folder / "y.txt", y[people])
    np.savetxt(folder / "z.txt", np.column_stack([np.ones(len(people)), covariate[people]]))
    calls = pd.DataFrame(
        genotypes.read(rows, people), index=[[f"v{row}" for row in rows], ["A"] * len(rows), ["G"] * len(rows)]
    )
    calls.to_csv(folder / "g.txt", header=False, na_rep="NA")
    flags = ["-g", "g.txt", "-p", "y.txt", "-c", "z.txt", "-k", "k.txt", "-lmm", "4", "-maf", "0", "-o", "out"]
    subprocess.run(["gemma", *flags], cwd=folder, check=True, capture_output=True)
    table = pd.read_csv(folder / "output" / "out.assoc.txt", sep="\t")
    log = (folder / "output" / "out.log.txt").read_text()
    genetic, residual = (
        float(re.search(rf"# {name} estimate in the null model = (\S+)", log)[1]) for name in ("vg", "ve")
    )
    # GEMMA refers its score statistic to an F distribution, which this undoes.
    z = np.sign(table["beta"]) * np.sqrt(stats.f.isf(table["p_score"], 1, len(people) - 3))
    return pd.DataFrame({"row": table["rs"].str[1:], "z": z, "genetic": genetic, "residual": residual})


tables = []
for name, chromosome in (("simulated", "2"), ("hs_mice", "17")):
    with tempfile.TemporaryDirectory() as folder:
        cohort = gemma_cohort(name, Path(folder), Path(sys.argv[1]))
        variants = cohort[0].variants
        rows = np.flatnonzero((variants["chrom"] == chromosome) & (variants["status"] == "ok"))
        rows = rows[:20] if name == "simulated" else rows[::10]
        for left_out in (None, chromosome):
            tables.append(gemma(Path(folder), cohort, left_out, rows).assign(cohort=name, left_out=left_out or "none"))
columns = ["cohort", "left_out", "row", "z", "genetic", "residual"]
path = Path(__file__).parents[1] / "reference" / "gemma_scores.tsv"
pd.concat(tables)[columns].to_csv(path, sep="\t", index=False, float_format="%.6g")
