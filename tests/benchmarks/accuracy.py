"""Each method's p-value over the true one, which comes from long runs of an independent simulation.

With the argument `auto`, the approximations are left out.
"""

import sys

import common  # noqa: F401
import numpy as np
import pandas as pd

from diggof import null_tail, set_test
from support.references import ld, reference

APPROXIMATIONS = ("independent", "wam", "loess", "ecc", "moments")
SEEDS = 10


def result(row, **options):
    if row.test == "diggof":
        return set_test(row.z, ld(row.ld), **options)
    return null_tail(row.b, ld(row.ld), row.test, k0=int(row.k0), k1=int(row.k1), **options)


def auto(truth):
    runs = [[result(row, seed=[row.Index, seed]) for seed in range(SEEDS)] for row in truth.itertuples()]
    logs, errors = (np.array([[getattr(r, name) for r in row] for row in runs]) for name in ("log10_pvalue", "rel_se"))
    true = np.log10(truth[["p"]].to_numpy())
    shallow = true[:, 0] >= -8
    ratios, deep = 10 ** (logs - true)[shallow], (logs / true)[~shallow]
    print(f"auto, {SEEDS} seeds. {shallow.sum()} rows of p >= 1e-8: ratio {ratios.min():.2f} to {ratios.max():.2f},")
    print(f"  mean {ratios.mean():.3f}, {np.mean(np.abs(np.log(ratios)) <= np.log(1.3)):.1%} within a factor 1.3")
    print(f"  {len(deep)} rows below: log10 p over the true one {deep.min():.3f} to {deep.max():.3f}")
    spread = truth.assign(real=np.log(10) ** 2 * logs.var(axis=1, ddof=1), reported=(errors**2).mean(axis=1))
    sums = spread.groupby(["near", "test"])[["real", "reported"]].sum()
    print(f"Real spread over rel_se:\n{np.sqrt(sums['real'] / sums['reported']).unstack().round(2)}\n", flush=True)


def approximations(truth):
    real = truth[truth["ld"].str.match("array|sequence") & truth["test"].isin(["hc", "bj", "diggof"])]
    for method in APPROXIMATIONS:
        ratios = real.assign(ratio=[result(row, method=method).pvalue / row.p for row in real.itertuples()])
        ranges = ratios.groupby(["near", "test"])["ratio"].agg(lambda r: f"{r.min():.2g} to {r.max():.2g} ({len(r)})")
        print(f"{method} (rows):\n{ranges.unstack().to_string()}\n", flush=True)


if __name__ == "__main__":
    truth = pd.concat([reference("tail"), reference("diggof").assign(test="diggof")], ignore_index=True)
    truth["near"] = pd.cut(truth["p"], [0, 1e-8, 1e-4, 1e-2, 1], labels=["1e-12", "2.5e-6", "0.001", "0.05"])
    auto(truth)
    if "auto" not in sys.argv:
        approximations(truth)
