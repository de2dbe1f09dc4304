"""run.json: what was run, on what, and what came of it."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from diggof.io.tables.tsv import read_table
from diggof.names import lead_test, significance_threshold
from diggof.settings import Config, plain
from diggof.status import Status
from diggof.version import FORMAT_VERSION

_SHOWN_GENES = 10


def trait_entry(
    folder: str, model: Mapping[str, Any], genes_path: str, tests: Sequence[str], config: Config
) -> dict[str, Any]:
    """A trait's model, counts and top genes."""
    genes, lead = read_table(genes_path, text=["gene", "chrom", "status"], low_memory=False), lead_test(tests)
    n_tested = int((genes["status"] == Status.OK).sum())
    threshold = significance_threshold(config.alpha, n_tested)
    heights = pd.to_numeric(genes[f"mlog10p_{lead}"]).dropna()
    top = [
        {"gene": gene["gene"], "chrom": gene["chrom"], "n_tested": int(gene["n_tested"]), "mlog10p": height}
        for number, height in heights.nlargest(_SHOWN_GENES).items()
        for gene in [genes.loc[number]]
    ]
    return {
        "folder": folder,
        **model,
        "n_genes": len(genes),
        "n_tested": n_tested,
        "threshold": threshold,
        "n_significant": int((10.0**-heights < threshold).sum()),
        "tests": list(tests),
        "methods": config.methods,
        "top": top,
    }


def combined_entry(path: str, alpha: float) -> dict[str, Any]:
    """A trait's counts and top genes after combining each gene's masks. Its threshold is counted in genes."""
    genes = read_table(path, text=["gene", "best_mask"]).dropna(subset="mlog10p")
    threshold, heights = significance_threshold(alpha, len(genes)), pd.to_numeric(genes["mlog10p"])
    top = genes.loc[heights.nlargest(_SHOWN_GENES).index, ["gene", "n_masks", "best_mask", "mlog10p"]]
    return {
        "n_tested": len(genes),
        "threshold": threshold,
        "n_significant": int((10.0**-heights < threshold).sum()),
        "top": top.to_dict("records"),
    }


def findings_entry(loci_path: str, pathways_path: str | None, alpha: float) -> dict[str, int]:
    """A trait's counts of loci and, if they were tested, of pathways."""
    entry = {"n_loci": len(read_table(loci_path, usecols=["locus"]))}
    if pathways_path:
        p = read_table(pathways_path, usecols=["p"])["p"].dropna()
        entry |= {
            "n_pathways": len(p),
            "n_significant_pathways": int((p < significance_threshold(alpha, len(p))).sum()),
        }
    return entry


def run_record(
    config: Config,
    versions: Mapping[str, str],
    inputs: list[dict[str, Any]],
    notes: list[dict[str, str]],
    traits: Mapping[str, Any],
) -> dict[str, Any]:
    notes = sorted(notes, key=lambda note: "urgent" not in note)
    texts = {
        level: list(dict.fromkeys(note["text"] for note in notes if note["level"] == level))
        for level in ("warning", "info")
    }
    return {
        "format_version": FORMAT_VERSION,
        "versions": versions,
        "seed": config.seed,
        "warnings": texts["warning"],
        "urgent": list(dict.fromkeys(note["text"] for note in notes if "urgent" in note)),
        "notes": texts["info"],
        "traits": traits,
        "inputs": inputs,
        "config": plain(config) | ({} if config.samples[1:] else {"samples": next(iter(config.samples), None)}),
    }


def read_lists(paths: Iterable[str]) -> list[Any]:
    """The items of several JSON files that each hold a list."""
    return [item for path in paths for item in json.loads(Path(path).read_bytes())]
