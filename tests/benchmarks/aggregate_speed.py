"""CPU seconds of the aggregate tests, for ten null traits on 300 genes of 30 markers."""

import time

import common  # noqa: F401
import numpy as np

from diggof.engine.arguments import checked_null
from diggof.engine.evaluate import Inputs, evaluate
from diggof.engine.prepared import Prepared
from diggof.engine.spec import parse_test

RUNS = {
    "warm-up": (["diggof", "skato"], 2),
    "digGOF": (["diggof"], 300),
    "digGOF and the aggregate tests": (["diggof", "burden", "skat", "skato", "acatv", "omnibus"], 300),
}

for title, (names, n_genes) in RUNS.items():
    rng, specs, start = np.random.default_rng(0), [parse_test(name) for name in names], time.process_time()
    for _ in range(n_genes):
        calls = rng.normal(size=(30, 300))
        prepared, weights = Prepared(checked_null(np.corrcoef(calls))), rng.random(30) + 0.2
        for z in rng.normal(size=(10, 300)) @ calls.T / np.sqrt(300):
            evaluate(Inputs(z, weights, burden_z=z.sum() / np.sqrt(30)), prepared, specs)
    print(f"{title}: {time.process_time() - start:.1f} s")
