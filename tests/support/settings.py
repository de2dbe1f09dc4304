"""Frozen settings at their defaults."""

from pathlib import Path

from diggof.config.load import resolve

DEFAULTS = resolve({"genotypes": "cohort.bed", "samples": "samples.tsv", "traits": ["y"], "genes": "genes.bed"}, Path())

ANY_TRAIT = DEFAULTS.traits["y"]
