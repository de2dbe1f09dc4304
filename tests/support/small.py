"""A simulated cohort so small that a run costs only the starting of its steps."""

import numpy as np

from support.filesets import people_table, random_calls, write_bed
from support.workflow import write_config

SETTINGS = {
    "genotypes": "c.bed",
    "samples": "people.csv",
    "traits": ["y"],
    "genes": "genes.bed",
    "pcs": 0,
    "batches": 1,
    "build": "GRCh37",
    "simulated": True,
}


def write_small(folder, **changes):
    """Write the cohort, whose trait y comes from the first of three genes. Returns the config's path."""
    folder.mkdir(exist_ok=True)
    calls, noise = random_calls(15, 200), np.random.default_rng(1).normal(size=(2, 200))
    write_bed(folder / "c", calls)
    people_table(200).assign(y=calls[0] + noise[0], other=noise[1]).to_csv(folder / "people.csv", index=False)
    (folder / "genes.bed").write_text("1\t0\t5000\tA\n1\t5000\t10000\tB\n1\t10000\t15000\tC\n")
    return write_config(folder, **SETTINGS | changes)
