"""On simulated traits: the power that the tail correction costs, and the coverage of the burden's intervals."""

import logging
import tempfile
from pathlib import Path

import common

from support.null_traits import rare_variants, windows
from support.planted import PLANTED, coverage, power

logging.disable(logging.WARNING)
for n in (2000, 8000):
    block = windows(rare_variants(common.data("als_simulated"), n))[1]
    print(f"Power at 2.5e-6 in {n:,} people\n{power(block, 2.5e-6, 500)}\n", flush=True)
print("Coverage of 95% intervals")
for trait in PLANTED:
    with tempfile.TemporaryDirectory() as folder:
        print(trait, coverage(Path(folder), trait, 5000), flush=True)
