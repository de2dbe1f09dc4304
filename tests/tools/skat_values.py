"""Write tests/reference/skat.tsv, from the R package SKAT (conda-forge's r-skat) on the simulated exome.

Usage: python tests/tools/skat_values.py [RSCRIPT]

R's own settings leave an absolute error near 1e-7 in SKAT and SKAT-O. So where a p-value is below 1e-5, the
columns that end in `_close` come from the same functions, with Davies's method and the integral held to 1e-10.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from support import exome

N_TRAITS = 22
PROGRAM = """
suppressMessages(library(SKAT))
given <- commandArgs(TRUE)
grid <- c(0, 0.01, 0.04, 0.09, 0.16, 0.25, 0.5, 1)
usual <- mget(c("SKAT_davies", "SKAT_Optimal_PValue_Davies"), asNamespace("SKAT"))
close <- usual
close$SKAT_davies <- function(q, lambda, ..., acc) usual$SKAT_davies(q, lambda, ..., lim = 1e6, acc = 1e-10)
environment(close$SKAT_Optimal_PValue_Davies) <- list2env(
  list(integrate = function(...) stats::integrate(..., rel.tol = 1e-10)), parent = asNamespace("SKAT"))
use <- function(functions) for (name in names(functions)) assignInNamespace(name, functions[[name]], "SKAT")
age <- scan("age", quiet = TRUE)
cat("gene\\ttrait\\tburden\\tskat\\tskato\\tskat_close\\tskato_close\\n")
for (gene in given) {
  calls <- as.matrix(read.table(paste0(gene, ".calls")))
  traits <- read.table(paste0(gene, ".traits"))
  for (number in seq_along(traits) - 1) {
    y <- traits[[number + 1]]
    model <- SKAT_Null_Model(y ~ age, out_type = if (number %% 2) "D" else "C", Adjustment = FALSE)
    p <- function(...) suppressWarnings(SKAT(calls, model, weights.beta = c(1, 25), ...)$p.value)
    found <- c(p(r.corr = 1), p(), p(method = "SKATO", r.corr = grid), NA, NA)
    use(close)
    if (found[2] < 1e-5 && found[2] > 1e-10) found[4] <- p()
    if (found[3] < 1e-5 && found[3] > 3e-10) found[5] <- p(method = "SKATO", r.corr = grid)
    use(usual)
    cat(gene, number, sprintf("%.6g", found), sep = "\\t")
    cat("\\n")
  }
}
"""

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    np.savetxt(folder / "age", exome.age())
    for gene in exome.SIZES:
        np.savetxt(folder / f"{gene}.calls", exome.gene_calls(gene).T, fmt="%d")
        np.savetxt(folder / f"{gene}.traits", np.transpose([exome.trait(gene, k) for k in range(N_TRAITS)]))
    (folder / "skat.R").write_text(PROGRAM)
    command = [sys.argv[1] if sys.argv[1:] else "Rscript", "skat.R", *exome.SIZES]
    table = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout
    (Path(__file__).parents[1] / "reference" / "skat.tsv").write_bytes(table)
