"""Times the authors' R package SetTest on given genes, where R has it installed."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

# digGOF's default grid, with repeated and empty members removed.
SCRIPT = """
library(SetTest)
for (file in commandArgs(TRUE)) {
  rows <- unname(as.matrix(read.table(file)))
  n <- ncol(rows); p <- 2 * pnorm(-abs(rows[1, ])); M <- rows[-1, ]; half <- max(1, n %/% 2)
  grid <- expand.grid(s = c(2, 1, 0, -1), k0 = 1:2, k1 = c(half, max(1, (3 * n) %/% 4), n))
  grid$k1 <- ifelse(grid$s <= 0, pmin(grid$k1, n - 1), grid$k1)
  grid <- unique(grid[grid$k0 <= grid$k1, ])
  cpu <- function(call) sum(system.time(try(call, silent = TRUE), gcFirst = FALSE)[1:2])
  cat(cpu({test.hc(p, M, 1, half); test.bj(p, M, 1, half)}), cpu(test.phi.omni(p, M, grid$k0, grid$k1, grid$s)), "\\n")
}
"""


def installed():
    probe = ["Rscript", "-e", "library(SetTest)"]
    return bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True, check=False).returncode == 0


def cpu_seconds(genes):
    """For each (z, corr): the time of HC and BJ together, and of digGOF. A call that fails counts until then."""
    with tempfile.TemporaryDirectory() as folder:
        script, files = Path(folder, "time.R"), [Path(folder, f"{number}.txt") for number in range(len(genes))]
        script.write_text(SCRIPT)
        for file, (z, corr) in zip(files, genes, strict=True):
            np.savetxt(file, np.vstack([z, corr]))
        done = subprocess.run(["Rscript", script, *files], capture_output=True, text=True, check=True)
    return np.loadtxt(done.stdout.splitlines(), ndmin=2)
