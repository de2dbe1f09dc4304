"""False positives over nominal, for random traits on real array and sequence genotypes."""

import tempfile
from pathlib import Path

import common

from support.calibration import array_ratios, sequence_ratios
from support.models import AS_IN_THE_PAPER, SAFEGUARDS


def show(title, ratios):
    summary = ratios.groupby("level").agg(["mean", "sem", "max"]).round(2)
    print(f"{title} ({len(ratios) // len(summary)} rows)\n{summary}\n", flush=True)


with tempfile.TemporaryDirectory() as folder:
    show("kg_eur, by trait", array_ratios(Path(folder), common.data("kg_eur"), 30))
    for name, rare in {"default": SAFEGUARDS, "no collapsing or saddlepoint": AS_IN_THE_PAPER}.items():
        show(f"ibd_regions, {name}, by window", sequence_ratios(folder, common.data("ibd_regions"), rare, 100_000))
