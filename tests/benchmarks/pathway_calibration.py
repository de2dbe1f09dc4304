"""False positives of the pathway test over nominal, for simulated polygenic traits on the LD of kg_eur."""

import tempfile

import common
import numpy as np
import pandas as pd

from diggof.engine.arguments import checked_null
from diggof.engine.evaluate import Inputs, evaluate
from diggof.engine.prepared import Prepared
from diggof.engine.spec import parse_test
from support.pathways import ARCHITECTURES, ArrayGenome, over_nominal

TRAITS, BY_DIGGOF = 30, 3  # of each architecture
FAR_TAIL = 1e-3  # the test uses only the genes' ranks, so the stand-in serves here, where digGOF is slow


def diggof_pvalues(genome, z, quick):
    p, specs = quick.copy(), [parse_test("diggof")]
    for gene, rows in enumerate(genome.members):
        units = genome.units[rows].astype(float)
        units /= np.linalg.norm(units, axis=1, keepdims=True)
        prepared = Prepared(checked_null(units @ units.T, 2, 0.2, gene, None))
        for trait in np.flatnonzero(quick[gene] > FAR_TAIL):
            p[gene, trait] = evaluate(Inputs(z[rows, trait]), prepared, specs, "auto")["diggof"].pvalue
    return p


def main():
    rng = np.random.default_rng(16)
    with tempfile.TemporaryDirectory() as folder:
        genome = ArrayGenome(folder, common.data("kg_eur"))
    z = np.column_stack([genome.z(rng, name) for name in ARCHITECTURES for _ in range(TRAITS)])
    quick, results = genome.quick_pvalues(z), {}
    for number, name in enumerate(ARCHITECTURES):
        own = quick[:, number * TRAITS : (number + 1) * TRAITS]
        print(f"{name}: {(own < 0.05 / len(own)).sum(axis=0).mean():.0f} of {len(own):,} genes are significant")
        results[name] = genome.null_results(rng, own)
    results["all polygenic"] = pd.concat(list(results.values())[1:])
    chosen = [number * TRAITS + trait for number in range(1, len(ARCHITECTURES)) for trait in range(BY_DIGGOF)]
    results["by digGOF"] = genome.null_results(rng, diggof_pvalues(genome, z[:, chosen], quick[:, chosen]))
    for level in (0.05, 0.001):
        ratios = pd.DataFrame({name: over_nominal(found, level) for name, found in results.items()})
        print(f"\nAt {level}:\n{ratios.round(2).to_string()}")


if __name__ == "__main__":
    main()
