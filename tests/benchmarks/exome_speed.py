"""CPU time of an exome study from raw files to report, beside `plink2 --glm` on one of its traits.

50,000 people resampled from als_simulated, 300 genes of 100 variants, and ten covariates.
Debian's plink2 is about four times slower until libopenblas0 is installed, so install that for a fair peer.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import common  # isort: skip
import exomes
import pandas as pd

from support.workflow import DIGGOF, call, write_config

AGGREGATES = {"weights": "beta", "tests": ["hc", "bj", "diggof", "burden", "skat", "skato", "acatv", "omnibus"]}
ROUNDS = 5
PER_GENE = ["compute_scores", "estimate_ld", "compute_pvalues"]


def timed_run(folder, name, env=None, **settings):
    """The run's CPU seconds in all, and the usage of its steps."""
    shutil.rmtree(folder / name, ignore_errors=True)
    config, start = write_config(folder, **exomes.SETTINGS, **settings, output=name), common.children_cpu()
    outcome = call([*DIGGOF, "run", config, "--cores", "2"], env=env, timeout=3600)
    assert outcome.code == 0, outcome.screen
    cpu, steps = common.children_cpu() - start, common.step_usage(folder / name)
    print(f"\n{name}: {cpu:.0f} s of CPU\n{steps.round(1).to_string()}", flush=True)
    return cpu, steps


def ten_traits(folder):
    """The three commands take turns, so that a change in the machine's speed falls on all alike."""
    rounds = pd.DataFrame(
        {
            "plink2": common.plink_cpu(folder, "t0", exomes.COVARIATES),
            "diggof": timed_run(folder, "ten_traits", traits=exomes.TRAITS)[0],
            "aggregates": timed_run(folder, "aggregates", traits=exomes.TRAITS, **AGGREGATES)[0],
        }
        for _ in range(ROUNDS)
    )
    rounds["over_plink2"] = rounds["diggof"] / rounds["plink2"]
    rounds["aggregates_add"] = rounds["aggregates"] / rounds["diggof"] - 1
    print(f"\nCPU seconds and their ratios:\n{rounds.agg(['min', 'median', 'max']).round(2)}", flush=True)


def binary_trait(folder, earlier):
    versions = {"binary": None} | ({"binary_earlier": {"PYTHONPATH": str(earlier / "scripts")}} if earlier else {})
    for name, env in versions.items():
        _, steps = timed_run(folder, name, env, traits=["y"], qc={"relatives": "skip"})
        print(f"Scores, LD and p-values: {steps['cpu_s'][PER_GENE].sum():.1f} s of CPU")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", type=Path, help="a checkout of another version, to time on the binary trait")
    earlier = parser.parse_args().earlier
    with tempfile.TemporaryDirectory() as scratch:
        exomes.write_exomes(Path(scratch), 50_000, 300)
        ten_traits(Path(scratch))
        binary_trait(Path(scratch), earlier)
